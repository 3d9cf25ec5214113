// Faster forms of four kernels of OpenMM's Reference platform, for the benchmarks of accuracy.
//
// They compute the same energies and forces, and hand every case that they do not cover back to
// OpenMM. The nonbonded kernel loops over all pairs in single precision, which the compiler
// vectorises. In a box it does the plain Ewald sum, which PME approximates. Both are the fastest
// way only for up to a few thousand atoms. `__init__.py` compiles this file and checks its forces.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <sstream>
#include <vector>

#include "OpenMM.h"
#include "openmm/KernelFactory.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferencePlatform.h"
// The kernels' header includes one that needs files which OpenMM's wheel lacks. This skips it.
#define OPENMM_REFERENCECONSTANTPOTENTIAL_H_
namespace OpenMM {
class ReferenceConstantPotentialSolver;
}
#define private protected  // the subclasses read the parameters that OpenMM's kernels have parsed
#include "openmm/reference/ReferenceKernels.h"
#undef private

using namespace OpenMM;
using Floats = std::vector<float>;

namespace {

constexpr double COULOMB = 138.93545764438198;  // kJ nm / (mol e²)
constexpr int LANES = 16;                       // arrays are padded to a multiple of this
constexpr int TERMS = 12;                       // of the polynomials that stand for erf
constexpr double WAVE_TOLERANCE = 1e-4;         // the smallest Gaussian factor of a wave vector

ReferencePlatform::PlatformData& data(ContextImpl& context) {
    return *static_cast<ReferencePlatform::PlatformData*>(context.getPlatformData());
}

// Return the coefficients of the polynomial that meets `function` at Chebyshev's nodes in [-1, 1].
template <class Function>
std::array<float, TERMS> polynomial(Function function) {
    std::array<double, TERMS> sum{}, before{}, chebyshev{1.0};
    for (int order = 0; order < TERMS; order++) {
        double weight = 0;
        for (int node = 0; node < TERMS; node++) {
            double angle = M_PI * (node + 0.5) / TERMS;
            weight += function(cos(angle)) * cos(order * angle) * (order ? 2.0 : 1.0) / TERMS;
        }
        std::array<double, TERMS> next{};
        for (int n = 0; n < TERMS; n++) {
            sum[n] += weight * chebyshev[n];
            next[n] = (n ? (order ? 2 : 1) * chebyshev[n - 1] : 0) - before[n];
        }
        before = chebyshev;
        chebyshev = next;
    }
    std::array<float, TERMS> result;
    std::copy(sum.begin(), sum.end(), result.begin());
    return result;
}

inline float horner(const std::array<float, TERMS>& coefficients, float x) {
    float value = coefficients[TERMS - 1];
#pragma GCC unroll 16
    for (int n = TERMS - 2; n >= 0; n--) value = value * x + coefficients[n];
    return value;
}

class Nonbonded : public ReferenceCalcNonbondedForceKernel {
public:
    using ReferenceCalcNonbondedForceKernel::ReferenceCalcNonbondedForceKernel;

    double execute(ContextImpl& context, bool forces, bool energy, bool direct,
                   bool reciprocal) override {
        if (!direct && !reciprocal) return 0;
        const Vec3* box = data(context).periodicBoxVectors;
        bool periodic = nonbondedMethod == PME;
        bool rectangular = !box[1][0] && !box[2][0] && !box[2][1];
        if (!(periodic ? rectangular : nonbondedMethod == NoCutoff) || !direct || !reciprocal ||
            useSwitchingFunction || exceptionsArePeriodic)
            return ReferenceCalcNonbondedForceKernel::execute(context, forces, energy, direct,
                                                              reciprocal);
        computeParameters(context);
        auto &positions = *data(context).positions, &total = *data(context).forces;
        load(positions, Vec3(box[0][0], box[1][1], box[2][2]));
        double sum = exceptions(positions, total);
        if (periodic) {
            sum += energy ? pairs<true, true>() : pairs<true, false>();
            sum += waves() + dispersionCoefficient / (edges[0] * edges[1] * edges[2]);
        } else {
            sum += energy ? pairs<false, true>() : pairs<false, false>();
        }
        for (int i = 0; i < numParticles; i++) total[i] += Vec3(f[0][i], f[1][i], f[2][i]);
        return sum;
    }

private:
    int padded = 0;
    Vec3 edges;
    Floats x[3], f[3], charge, halfSigma, rootEpsilon, counted, included;
    Floats cosines[3], sines[3], planeCos, planeSin;
    std::array<float, TERMS> erfEnergy, erfForce;  // in terms of 2 r² / cutoff² − 1

    void load(const std::vector<Vec3>& positions, Vec3 boxEdges) {
        if (!padded && nonbondedMethod == PME) {
            auto distance = [&](double t) { return nonbondedCutoff * sqrt((t + 1) / 2); };
            erfEnergy = polynomial([&](double t) { return erf(ewaldAlpha * distance(t)) / distance(t); });
            erfForce = polynomial([&](double t) {
                double r = distance(t), s = ewaldAlpha * r;
                return (erf(s) - M_2_SQRTPI * s * exp(-s * s)) / (r * r * r);
            });
        }
        padded = (numParticles + LANES - 1) / LANES * LANES;
        edges = boxEdges;
        for (Floats* array : {x, x + 1, x + 2, f, f + 1, f + 2, &charge, &halfSigma, &rootEpsilon, &counted})
            array->assign(padded, 0);
        included.assign(padded, 1);
        for (int i = 0; i < numParticles; i++) {
            for (int axis = 0; axis < 3; axis++) {
                double offset = positions[i][axis] - positions[0][axis], edge = edges[axis];
                x[axis][i] = nonbondedMethod == PME ? offset - edge * rint(offset / edge) : offset;
            }
            halfSigma[i] = particleParamArray[i][0];
            rootEpsilon[i] = particleParamArray[i][1];  // 2 √ε
            charge[i] = particleParamArray[i][2] * sqrt(COULOMB);
            counted[i] = 1;
        }
    }

    double exceptions(const std::vector<Vec3>& positions, std::vector<Vec3>& total) {
        double energy = 0;
        for (int n = 0; n < num14; n++) {
            int i = bonded14IndexArray[n][0], j = bonded14IndexArray[n][1];
            const auto& own = bonded14ParamArray[n];  // σ, 4ε and the product of the charges
            Vec3 d = positions[i] - positions[j];
            double inverse2 = 1 / d.dot(d), s2 = own[0] * own[0] * inverse2, s6 = s2 * s2 * s2;
            double coulomb = COULOMB * own[2] * sqrt(inverse2);
            energy += own[1] * s6 * (s6 - 1) + coulomb;
            d *= (own[1] * s6 * (12 * s6 - 6) + coulomb) * inverse2;
            total[i] += d;
            total[j] -= d;
        }
        return energy;
    }

    // An excluded pair keeps only the term that cancels its share of the sum over waves.
    template <bool PERIODIC, bool ENERGY>
    double pairs() {
        const float lx = edges[0], ly = edges[1], lz = edges[2], ix = 1 / lx, iy = 1 / ly, iz = 1 / lz;
        const float cutoff2 = nonbondedCutoff * nonbondedCutoff, scale = 2 / cutoff2;
        const auto smoothEnergy = erfEnergy, smoothForce = erfForce;
        const float *px = x[0].data(), *py = x[1].data(), *pz = x[2].data(), *q = charge.data();
        const float *sigma = halfSigma.data(), *epsilon = rootEpsilon.data();
        float *fx = f[0].data(), *fy = f[1].data(), *fz = f[2].data();
        float *later = counted.data(), *whole = included.data();
        double total = 0;
        for (int i = 0; i < numParticles; i++) {
            later[i] = 0;
            for (int j : exclusions[i]) whole[j] = 0;
            const float xi = px[i], yi = py[i], zi = pz[i], qi = q[i], si = sigma[i], ei = epsilon[i];
            float ax = 0, ay = 0, az = 0, energy = 0;
#pragma omp simd reduction(+ : ax, ay, az, energy)
            for (int j = (i + 1) / LANES * LANES; j < padded; j++) {
                float dx = xi - px[j], dy = yi - py[j], dz = zi - pz[j];
                if (PERIODIC) {
                    dx -= lx * rintf(dx * ix), dy -= ly * rintf(dy * iy), dz -= lz * rintf(dz * iz);
                }
                float r2 = dx * dx + dy * dy + dz * dz + 1e-12f, near = later[j];
                if (PERIODIC) near = r2 < cutoff2 ? near : 0.0f;
                float inverse = near * whole[j] / sqrtf(r2), s = (si + sigma[j]) * inverse;
                float s6 = s * s * s * s * s * s, well = ei * epsilon[j] * s6, qq = qi * q[j] * near;
                float push = (well * (12 * s6 - 6) + qq * inverse) * inverse * inverse;
                if (ENERGY) energy += well * (s6 - 1) + qq * inverse;
                if (PERIODIC) {
                    float t = near * r2 * scale - 1;
                    push -= qq * horner(smoothForce, t);
                    if (ENERGY) energy -= qq * horner(smoothEnergy, t);
                }
                ax += push * dx, ay += push * dy, az += push * dz;
                fx[j] -= push * dx, fy[j] -= push * dy, fz[j] -= push * dz;
            }
            fx[i] += ax, fy[i] += ay, fz[i] += az;
            total += energy;
            for (int j : exclusions[i]) whole[j] = 1;
        }
        return total;
    }

    // Tabulate exp(i n 2πx/L) of each atom for n from 0 to `highest`.
    void tabulate(int axis, int highest) {
        cosines[axis].resize((highest + 1) * padded);
        sines[axis].resize((highest + 1) * padded);
        float *c = cosines[axis].data(), *s = sines[axis].data(), *place = x[axis].data();
        const float k = 2 * M_PI / edges[axis];
        const int count = padded;
#pragma omp simd
        for (int j = 0; j < count; j++) c[j] = 1, s[j] = 0, c[count + j] = cosf(k * place[j]);
#pragma omp simd
        for (int j = 0; j < count; j++) s[count + j] = sinf(k * place[j]);
        for (int n = 2; n <= highest; n++) {
#pragma omp simd
            for (int j = 0; j < count; j++) {
                int at = n * count + j;
                c[at] = c[at - count] * c[count + j] - s[at - count] * s[count + j];
                s[at] = s[at - count] * c[count + j] + c[at - count] * s[count + j];
            }
        }
    }

    // The sum over wave vectors, with the self energy and the background of a net charge.
    double waves() {
        const double reach = 2 * ewaldAlpha * sqrt(-log(WAVE_TOLERANCE));
        const double volume = edges[0] * edges[1] * edges[2], alpha2 = ewaldAlpha * ewaldAlpha;
        int highest[3];
        for (int axis = 0; axis < 3; axis++)
            tabulate(axis, highest[axis] = std::max(1, int(reach * edges[axis] / (2 * M_PI))));
        planeCos.resize(padded), planeSin.resize(padded);
        float *pc = planeCos.data(), *ps = planeSin.data(), *q = charge.data();
        float *fx = f[0].data(), *fy = f[1].data(), *fz = f[2].data();
        const int count = padded;
        double energy = 0, net = 0;
        for (int j = 0; j < count; j++) energy -= ewaldAlpha / sqrt(M_PI) * q[j] * q[j], net += q[j];
        energy -= M_PI * net * net / (2 * volume * alpha2);
        for (int a = 0; a <= highest[0]; a++)
            for (int b = a ? -highest[1] : 0; b <= highest[1]; b++) {
                const float kx = 2 * M_PI * a / edges[0], ky = 2 * M_PI * b / edges[1];
                if (kx * kx + ky * ky > reach * reach) continue;
                const float *ca = &cosines[0][a * count], *sa = &sines[0][a * count];
                const float *cb = &cosines[1][abs(b) * count], *sb = &sines[1][abs(b) * count];
                const float signB = b < 0 ? -1 : 1;
#pragma omp simd
                for (int j = 0; j < count; j++) {
                    pc[j] = q[j] * (ca[j] * cb[j] - signB * sa[j] * sb[j]);
                    ps[j] = q[j] * (sa[j] * cb[j] + signB * ca[j] * sb[j]);
                }
                // The waves with c and −c share their products, so they are summed together.
                for (int c = a || b ? 0 : 1; c <= highest[2]; c++) {
                    const float kz = 2 * M_PI * c / edges[2], k2 = kx * kx + ky * ky + kz * kz;
                    if (k2 > reach * reach) break;
                    const float *cc = &cosines[2][c * count], *sc = &sines[2][c * count];
                    float cC = 0, sC = 0, cS = 0, sS = 0;
#pragma omp simd reduction(+ : cC, sC, cS, sS)
                    for (int j = 0; j < count; j++) {
                        cC += pc[j] * cc[j], sC += ps[j] * cc[j];
                        cS += pc[j] * sc[j], sS += ps[j] * sc[j];
                    }
                    const float copies = c && (a || b) ? 2 : 1;
                    const float weight = copies * 8 * M_PI / volume * exp(-k2 / (4 * alpha2)) / k2;
                    energy += weight / 2 * (cC * cC + sC * sC + cS * cS + sS * sS);
                    cC *= weight, sC *= weight, cS *= weight, sS *= weight;
#pragma omp simd
                    for (int j = 0; j < count; j++) {
                        float flat = ps[j] * (cC * cc[j] + cS * sc[j]) - pc[j] * (sC * cc[j] + sS * sc[j]);
                        float up = pc[j] * (cC * sc[j] - cS * cc[j]) + ps[j] * (sC * sc[j] - sS * cc[j]);
                        fx[j] += kx * flat, fy[j] += ky * flat, fz[j] += kz * up;
                    }
                }
            }
        return energy;
    }
};

// The generalised Born model OBC2 with its surface term, for a molecule without a cutoff.
class Born : public ReferenceCalcGBSAOBCForceKernel {
public:
    using ReferenceCalcGBSAOBCForceKernel::ReferenceCalcGBSAOBCForceKernel;

    void initialize(const System& system, const GBSAOBCForce& force) override {
        ReferenceCalcGBSAOBCForceKernel::initialize(system, force);
        load(force);
    }

    void copyParametersToContext(ContextImpl& context, const GBSAOBCForce& force) override {
        ReferenceCalcGBSAOBCForceKernel::copyParametersToContext(context, force);
        load(force);
    }

    double execute(ContextImpl& context, bool forces, bool withEnergy) override {
        if (hasCutoff) return ReferenceCalcGBSAOBCForceKernel::execute(context, forces, withEnergy);
        auto &positions = *data(context).positions, &total = *data(context).forces;
        for (int axis = 0; axis < 3; axis++) {
            for (int i = 0; i < count; i++) x[axis][i] = positions[i][axis] - positions[0][axis];
            f[axis].assign(padded, 0);
        }
        double energy = findRadii();
        energy += pairs();
        chain();
        for (int i = 0; i < count; i++) total[i] += Vec3(f[0][i], f[1][i], f[2][i]);
        return energy;
    }

private:
    static constexpr double OFFSET = 0.009, PROBE = 0.14;  // nm
    int count, padded;
    bool hasCutoff;
    double screening, tension;
    // `response` is each Born radius's derivative by its integral, and `byRadius` is the energy's
    // by the radius. `slopes` holds each pair's derivative of the integral by r, over r.
    Floats x[3], f[3], charge, radius, scaled, counted, born, response, byRadius, slopes;

    void load(const GBSAOBCForce& force) {
        count = force.getNumParticles(), padded = (count + LANES - 1) / LANES * LANES;
        hasCutoff = force.getNonbondedMethod() != GBSAOBCForce::NoCutoff;
        screening = COULOMB * (1 / force.getSolventDielectric() - 1 / force.getSoluteDielectric());
        tension = 4 * M_PI * force.getSurfaceAreaEnergy();
        for (Floats* array : {x, x + 1, x + 2, &charge, &radius, &scaled, &counted, &response, &byRadius})
            array->assign(padded, 0);
        born.assign(padded, 1), slopes.assign(count * padded, 0);
        for (int i = 0; i < count; i++) {
            double q, size, scale;
            force.getParticleParameters(i, q, size, scale);
            charge[i] = q, radius[i] = size, scaled[i] = scale * (size - OFFSET), counted[i] = 1;
        }
    }

    // Compute the Born radii, and return the energy of the surface.
    double findRadii() {
        const float *px = x[0].data(), *py = x[1].data(), *pz = x[2].data(), *sizes = scaled.data();
        float* other = counted.data();
        double energy = 0;
        for (int i = 0; i < count; i++) {
            const float xi = px[i], yi = py[i], zi = pz[i], own = radius[i] - OFFSET;
            float integral = 0, *row = &slopes[i * padded];
            other[i] = 0;
#pragma omp simd reduction(+ : integral)
            for (int j = 0; j < padded; j++) {
                float dx = xi - px[j], dy = yi - py[j], dz = zi - pz[j], s = sizes[j];
                float r2 = dx * dx + dy * dy + dz * dz + 1 - other[j];
                float inverse = 1 / sqrtf(r2), r = r2 * inverse, inner = std::max(own, fabsf(r - s));
                float u = 1 / (r + s), l = 1 / inner, gap = l * l - u * u, ratio = logf(u * inner);
                float term = l - u + 0.25f * gap * (s * s * inverse - r) + 0.5f * inverse * ratio;
                float reaches = own < r + s ? other[j] : 0.0f;
                integral += reaches * (term + (own < s - r ? 2 * (1 / own - l) : 0.0f));
                row[j] = -reaches * (0.25f * (r2 + s * s) * gap + 0.5f * ratio) * inverse / r2;
            }
            other[i] = 1;
            double psi = own * integral / 2, t = tanh(psi * (1 + psi * (4.85 * psi - 0.8)));
            double size = born[i] = 1 / (1 / own - t / radius[i]);
            response[i] = size * size * (1 - t * t) * (1 + psi * (14.55 * psi - 1.6)) * own / (2 * radius[i]);
            double cube = pow(radius[i] / size, 3), reach = radius[i] + PROBE;
            double surface = tension * reach * reach * cube * cube;
            energy += surface, byRadius[i] = -6 * surface / size;
        }
        return energy;
    }

    double pairs() {
        const float *px = x[0].data(), *py = x[1].data(), *pz = x[2].data();
        const float *q = charge.data(), *b = born.data();
        double total = 0;
        for (int i = 0; i < count; i++) {
            const float xi = px[i], yi = py[i], zi = pz[i], qi = screening * q[i], bi = b[i];
            float ax = 0, ay = 0, az = 0, energy = 0, pull = 0;
#pragma omp simd reduction(+ : ax, ay, az, energy, pull)
            for (int j = 0; j < padded; j++) {
                float dx = xi - px[j], dy = yi - py[j], dz = zi - pz[j], r2 = dx * dx + dy * dy + dz * dz;
                float exponent = std::min(r2 / (4 * bi * b[j]), 60.0f), decay = expf(-exponent);
                float inverse = 1 / sqrtf(r2 + bi * b[j] * decay), pair = qi * q[j] * inverse;
                float steep = pair * inverse * inverse, push = steep * (1 - 0.25f * decay);
                energy += pair, pull += steep * decay * (1 + exponent) * b[j];
                ax += push * dx, ay += push * dy, az += push * dz;
            }
            f[0][i] += ax, f[1][i] += ay, f[2][i] += az;
            total += energy / 2, byRadius[i] -= pull / 2;
        }
        return total;
    }

    // Add the forces that come from the change of the Born radii.
    void chain() {
        const float *px = x[0].data(), *py = x[1].data(), *pz = x[2].data();
        float *fx = f[0].data(), *fy = f[1].data(), *fz = f[2].data();
        for (int i = 0; i < count; i++) {
            const float xi = px[i], yi = py[i], zi = pz[i], factor = -byRadius[i] * response[i];
            const float* row = &slopes[i * padded];
            float ax = 0, ay = 0, az = 0;
#pragma omp simd reduction(+ : ax, ay, az)
            for (int j = 0; j < padded; j++) {
                float push = factor * row[j];
                float dx = push * (xi - px[j]), dy = push * (yi - py[j]), dz = push * (zi - pz[j]);
                ax += dx, ay += dy, az += dz;
                fx[j] -= dx, fy[j] -= dy, fz[j] -= dz;
            }
            fx[i] += ax, fy[i] += ay, fz[i] += az;
        }
    }
};

class Torsions : public ReferenceCalcPeriodicTorsionForceKernel {
public:
    using ReferenceCalcPeriodicTorsionForceKernel::ReferenceCalcPeriodicTorsionForceKernel;

    double execute(ContextImpl& context, bool forces, bool withEnergy) override {
        if (usePeriodic)
            return ReferenceCalcPeriodicTorsionForceKernel::execute(context, forces, withEnergy);
        auto &x = *data(context).positions, &f = *data(context).forces;
        phases.resize(numTorsions, {0, 1, 0});
        double energy = 0;
        for (int first = 0, next = 0; first < numTorsions; first = next) {
            const auto& atoms = torsionIndexArray[first];
            Vec3 a = x[atoms[1]] - x[atoms[0]], b = x[atoms[2]] - x[atoms[1]];
            Vec3 c = x[atoms[3]] - x[atoms[2]], near = a.cross(b), far = b.cross(c);
            double near2 = near.dot(near), far2 = far.dot(far), length = sqrt(b.dot(b));
            double scale = 1 / sqrt(near2 * far2), slope = 0;
            double cosine = near.dot(far) * scale, sine = length * a.dot(far) * scale;
            for (; next < numTorsions && torsionIndexArray[next] == atoms; next++) {
                const auto& own = torsionParamArray[next];  // the height, the phase and the order
                auto& phase = phases[next];
                if (phase[0] != own[1]) phase = {own[1], cos(own[1]), sin(own[1])};
                double real = phase[1], imaginary = -phase[2];
                for (int n = 0; n < own[2]; n++) {
                    double turned = real * cosine - imaginary * sine;
                    imaginary = real * sine + imaginary * cosine;
                    real = turned;
                }
                energy += own[0] * (1 + real);
                slope -= own[0] * own[2] * imaginary;
            }
            Vec3 start = near * (slope * length / near2), end = far * (-slope * length / far2);
            Vec3 shared = (start * a.dot(b) - end * c.dot(b)) / (length * length);
            f[atoms[0]] += start;
            f[atoms[1]] -= start + shared;
            f[atoms[2]] += shared - end;
            f[atoms[3]] += end;
        }
        return energy;
    }

private:
    std::vector<std::array<double, 3>> phases;  // each term's phase, with its cosine and its sine
};

class Angles : public ReferenceCalcHarmonicAngleForceKernel {
public:
    using ReferenceCalcHarmonicAngleForceKernel::ReferenceCalcHarmonicAngleForceKernel;

    double execute(ContextImpl& context, bool forces, bool withEnergy) override {
        if (usePeriodic)
            return ReferenceCalcHarmonicAngleForceKernel::execute(context, forces, withEnergy);
        auto &x = *data(context).positions, &f = *data(context).forces;
        double energy = 0;
        for (int n = 0; n < numAngles; n++) {
            const auto& atoms = angleIndexArray[n];
            Vec3 a = x[atoms[0]] - x[atoms[1]], b = x[atoms[2]] - x[atoms[1]], normal = a.cross(b);
            double a2 = a.dot(a), b2 = b.dot(b), area = std::max(sqrt(normal.dot(normal)), 1e-9);
            double bend = acos(std::clamp(a.dot(b) / sqrt(a2 * b2), -1.0, 1.0)) - angleParamArray[n][0];
            double slope = angleParamArray[n][1] * bend;
            energy += slope * bend / 2;
            Vec3 start = normal.cross(a) * (slope / (a2 * area));
            Vec3 end = b.cross(normal) * (slope / (b2 * area));
            f[atoms[0]] += start;
            f[atoms[1]] -= start + end;
            f[atoms[2]] += end;
        }
        return energy;
    }
};

template <class Kind>
class Factory : public KernelFactory {
    KernelImpl* createKernelImpl(std::string name, const Platform& platform, ContextImpl&) const override {
        return new Kind(name, platform);
    }
};

}  // namespace

extern "C" void install() {
    Platform& platform = Platform::getPlatformByName("Reference");
    platform.registerKernelFactory(Nonbonded::Name(), new Factory<Nonbonded>());
    platform.registerKernelFactory(Born::Name(), new Factory<Born>());
    platform.registerKernelFactory(Torsions::Name(), new Factory<Torsions>());
    platform.registerKernelFactory(Angles::Name(), new Factory<Angles>());
}

"""The papers behind each method and estimator."""

from openfes.store.manifest import Manifest

_OPENMM = "Eastman et al., J. Phys. Chem. B 128, 109 (2024): OpenMM."
_MONES = (
    "Mones, Bernstein and Csányi, J. Chem. Theory Comput. 12, 5100 (2016): instantaneous "
    "collective forces with Gaussian process regression."
)
_STECHER = (
    "Stecher, Bernstein and Csányi, “Free energy surface reconstruction from umbrella samples "
    "using Gaussian process regression II”."
)
_CUENDET = (
    "Cuendet and Tuckerman, “Free energy reconstruction from metadynamics or adiabatic free "
    "energy dynamics simulations” (2014)."
)
_LESAGE = "Lesage, Lelièvre, Stoltz and Hénin, J. Phys. Chem. B 121, 3676 (2017): eABF and CZAR."
_HILLS = "Laio and Parrinello, Proc. Natl. Acad. Sci. USA 99, 12562 (2002): metadynamics."
_TEMPERING = "Barducci, Bussi and Parrinello, Phys. Rev. Lett. 100, 020603 (2008): tempered hills."
_ABF = "Darve and Pohorille, J. Chem. Phys. 115, 9169 (2001): the adaptive biasing force."

_BY_NAME = {
    "auto": [_HILLS, _MONES],
    "metadynamics": [_HILLS],
    "extended-metadynamics": [_HILLS, _CUENDET],
    "dafed": [_CUENDET],
    "ufed": [_HILLS, _CUENDET],
    "abf": [_ABF],
    "abf-gpr": [_ABF, _MONES],
    "eabf": [_ABF, _LESAGE],
    "semi-eabf": [_ABF, _LESAGE],
    "wtm-eabf": [_ABF, _LESAGE, _HILLS],
    "umbrella": ["Torrie and Valleau, J. Comput. Phys. 23, 187 (1977): umbrella sampling."],
    "blue-moon": [
        "Carter, Ciccotti, Hynes and Kapral, Chem. Phys. Lett. 156, 472 (1989): blue moon."
    ],
    "single-sweep": [
        "Maragliano and Vanden-Eijnden, J. Chem. Phys. 128, 184110 (2008): the single sweep."
    ],
    "opes": ["Invernizzi and Parrinello, J. Phys. Chem. Lett. 11, 2731 (2020): OPES."],
    "gpr": [_MONES, _STECHER],
    "lsrbf": [_STECHER],
    "hills-average": [_CUENDET],
    "histogram": [_CUENDET],
    "kriging": [_CUENDET],
    "naive": [_LESAGE],
    "czar": [_LESAGE],
    "zheng-yang": [_LESAGE],
    "wham": ["Kumar et al., J. Comput. Chem. 13, 1011 (1992): WHAM."],
    "mbar": ["Shirts and Chodera, J. Chem. Phys. 129, 124105 (2008): MBAR."],
}


def citations(manifest: Manifest, estimator: str) -> list[str]:
    method = manifest.settings["method"]
    papers = [*_BY_NAME.get(estimator, ()), *_BY_NAME.get(method["name"], ())]
    tempered = _HILLS in papers and method.get("bias_factor") is not None
    return list(dict.fromkeys([*papers, *[_TEMPERING] * tempered, _OPENMM]))

"""The papers that more than one method or estimator cites."""

MONES = (
    "Mones, Bernstein and Csányi, J. Chem. Theory Comput. 12, 5100 (2016): instantaneous "
    "collective forces with Gaussian process regression."
)
STECHER = (
    "Stecher, Bernstein and Csányi, “Free energy surface reconstruction from umbrella samples "
    "using Gaussian process regression II”."
)
CUENDET = (
    "Cuendet and Tuckerman, “Free energy reconstruction from metadynamics or adiabatic free "
    "energy dynamics simulations” (2014)."
)
LESAGE = "Lesage, Lelièvre, Stoltz and Hénin, J. Phys. Chem. B 121, 3676 (2017): eABF and CZAR."
LAIO = "Laio and Parrinello, Proc. Natl. Acad. Sci. USA 99, 12562 (2002): metadynamics."
DARVE = "Darve and Pohorille, J. Chem. Phys. 115, 9169 (2001): the adaptive biasing force."

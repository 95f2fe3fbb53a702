"""The published data sets of the course, with their columns and sources."""

from collections.abc import Sequence
from importlib.resources import files

import pandas as pd

from survlab.errors import DataError
from survlab.results import Result


class Description(Result):
    """What a data set holds and where it comes from."""

    name: str
    content: str
    source: str
    columns: dict[str, str]

    def __init__(self, name: str, content: str, source: str, columns: dict[str, str]) -> None:
        self._set(name=name, content=content, source=source, columns=dict(columns))

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"meaning": self.columns})
        return f"{self.name}: {self.content}", table, [f"Source: {self.source}"]


_DIED = "1 if the death was seen, 0 if censored"
_CATALOG: dict[str, tuple[str, str, dict[str, str]]] = {
    "breast_cosmesis": (
        "94 times to cosmetic deterioration after breast cancer, known to an interval",
        "Beadle et al. (1984), in Finkelstein and Wolfe (1985); as in R, interval::bcos.",
        {
            "lower": "months to the last visit without deterioration; 0 if none",
            "upper": "months to the first visit with it; inf if none",
            "treatment": "radiotherapy, or combined with chemotherapy",
        },
    ),
    "channing_house": (
        "462 residents of a retirement home; four leave in the month they enter",
        "Hyde (1977), in Klein and Moeschberger (1997); from R, KMsurv::channing.",
        {
            "entry_age": "age in months on entering the home",
            "exit_age": "age in months at death or censoring",
            "died": _DIED,
            "sex": "female or male",
        },
    ),
    "fans": (
        "70 diesel engine fans",
        "Meeker and Escobar (1998); from R, survival::genfan.",
        {"hours": "hours in service", "failed": "1 if the fan failed, 0 if still running"},
    ),
    "insulating_fluid": (
        "41 times to electrical breakdown at four voltages, all observed",
        "Meeker and Escobar (1998); from R, survival::ifluid. Its help page says hours; "
        "Sleuth2::case0802 and pcensmix::insulate give the unit as minutes.",
        {"time": "minutes to breakdown", "kilovolts": "the voltage applied"},
    ),
    "leukaemia": (
        "remission of 42 leukaemia patients, on 6-MP or as controls",
        "The trial of Freireich et al. (1963), Blood 21:699, as given by Gehan (1965), "
        "Biometrika 52:203; from R, MASS::gehan.",
        {
            "weeks": "weeks in remission",
            "relapsed": "1 if the relapse was seen, 0 if censored",
            "treatment": "6-MP or control",
            "pair": "number of the matched pair",
        },
    ),
    "lung": (
        "228 patients with advanced lung cancer; some covariates are missing",
        "Loprinzi et al. (1994), J. Clin. Oncol. 12:601, North Central Cancer Treatment Group; "
        "from R, survival::lung, with the status recoded from 1/2.",
        {
            "days": "days from enrolment to death or censoring",
            "died": _DIED,
            "age": "age in years",
            "sex": "female or male",
            "ecog": "ECOG performance score; 0 is best",
            "karnofsky": "physician's Karnofsky score; 100 is best",
            "patient_karnofsky": "the patient's own Karnofsky score",
            "calories": "calories eaten at meals",
            "weight_loss": "pounds lost in the last six months",
            "institution": "code of the institution",
        },
    ),
    "rats": (
        "days from exposure to a carcinogen to death, in two groups of rats",
        "Pike (1966), in Kalbfleisch and Prentice (2002).",
        {"days": "days to death or censoring", "died": _DIED, "group": "1 or 2"},
    ),
    "turbine_wheels": (
        "432 turbine wheels, each inspected once for cracks",
        "Meeker and Escobar (1998); from R, survival::turbine.",
        {
            "hours": "hours in service at the inspection",
            "inspected": "wheels inspected at that age",
            "cracked": "how many of them were cracked",
        },
    ),
    "us_life_table": (
        "probability of death within a year, United States 2010, ages 0 to 109",
        "US national life tables; from the daily hazards in R, survival::survexp.us.",
        {
            "age": "age in years",
            "q_male": "probability that a male dies within a year",
            "q_female": "the same for a female",
        },
    ),
    "veteran": (
        "137 patients in the Veterans' Administration lung cancer trial",
        "Kalbfleisch and Prentice (1980); from R, survival::veteran.",
        {
            "days": "days to death or censoring",
            "died": _DIED,
            "treatment": "standard or test",
            "cell_type": "type of the tumour",
            "karnofsky": "Karnofsky score; 100 is best",
            "age": "age in years",
        },
    ),
    "weibull_sample": (
        "100 simulated Weibull times, with shape 2 and scale 3",
        "Simulated in R by set.seed(42); 3 * sqrt(-log(runif(100))).",
        {"time": "the lifetime in arbitrary units, always observed"},
    ),
}


def list_datasets() -> list[str]:
    """The names that `load_dataset` knows.

    >>> "lung" in list_datasets()
    True
    """
    return list(_CATALOG)


def describe_dataset(name: str) -> Description:
    """The content, columns and source of a data set.

    >>> describe_dataset("fans").columns["hours"]
    'hours in service'
    """
    if name not in _CATALOG:
        raise DataError(f"There is no data set {name!r}. Choose from {', '.join(_CATALOG)}.")
    return Description(name, *_CATALOG[name])


def load_dataset(name: str) -> pd.DataFrame:
    """A fresh copy of one of the course's data sets.

    >>> load_dataset("lung").shape
    (228, 10)
    """
    path = files("survlab.data") / "tables" / f"{describe_dataset(name).name}.csv"
    with path.open("rb") as file:
        return pd.read_csv(file)

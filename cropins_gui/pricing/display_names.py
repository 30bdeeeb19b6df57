"""What the user calls each family, copula, parameter and trend."""

from cropins_gui.i18n import Text

FAMILY_NAMES = {
    "normal": Text("Normal"),
    "logistic": Text("Logistic"),
    "lognormal": Text("Lognormal"),
    "lognormal3": Text("Lognormal (3P)"),
    "gamma": Text("Gamma"),
    "weibull": Text("Weibull"),
    "weibull3": Text("Weibull (3P)"),
    "beta": Text("Beta"),
    "burr": Text("Burr XII"),
    "constant": Text("Constant value"),
}
COPULA_NAMES = {
    "independence": Text("Independence"),
    "gaussian": Text("Gaussian"),
    "t": Text("Student t"),
    "frank": Text("Frank"),
    "clayton": Text("Clayton"),
    "gumbel": Text("Gumbel"),
}
PARAMETER_NAMES = {
    "mean": Text("mean"),
    "sd": Text("standard deviation"),
    "location": Text("location"),
    "scale": Text("scale"),
    "mu": Text("μ"),
    "sigma": Text("σ"),
    "threshold": Text("threshold"),
    "shape": Text("shape"),
    "alpha": Text("α"),
    "beta": Text("β"),
    "lower": Text("lower bound"),
    "upper": Text("upper bound"),
    "c": Text("shape c"),
    "k": Text("shape k"),
    "value": Text("value"),
    "theta": Text("θ"),
    "df": Text("degrees of freedom"),
    "rotation": Text("rotation (0, 90, 180, 270)"),
}
TREND_NAMES = {
    "moving-line": Text("Moving line"),
    "linear": Text("One straight line"),
    "quadratic": Text("Quadratic curve"),
    "none": Text("No trend"),
}
VARIABLE_NAMES = {"yield": Text("Yield"), "price": Text("Price")}


def copula_name(family: str, rotation: int = 0) -> Text:
    """Name a copula for display, with its rotation if it has one."""
    if rotation:
        return Text("{copula}, rotated {angle}°", copula=COPULA_NAMES[family], angle=rotation)
    return COPULA_NAMES[family]

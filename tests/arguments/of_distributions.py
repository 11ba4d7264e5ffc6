"""Trials of the d, p and q functions."""

# For each distribution: a point, its parameters in the call, and a trial of each parameter.
LAWS = {
    "norm": (1, "", "mean=2.5; sd=2"),
    "t": (1, "5", "df=9; ncp=1"),
    "f": (1, "3, 9", "df1=4; df2=20; ncp=1"),
    "chisq": (1, "3", "df=4; ncp=1"),
    "exp": (1, "", "rate=2"),
    "gamma": (1, "2", "shape=3; rate=2; scale=2"),
    "beta": (0.2, "2, 3", "shape1=3; shape2=5; !ncp=1"),
    "unif": (0.2, "max=2", "min=-1; max=3"),
    "lnorm": (2, "", "meanlog=1; sdlog=2"),
    "logis": (1, "", "location=2.5; scale=2"),
    "weibull": (2, "2", "shape=3; scale=2"),
    "binom": (3, "10, 0.4", "size=20; prob=0.7"),
    "pois": (3, "5", "lambda_=9"),
    "nbinom": (3, "5, 0.4", "size=9; prob=0.7; !mu=3"),
    "geom": (3, "0.1", "prob=0.3"),
    "hyper": (3, "10, 7, 8", "m=40; n=30; k=4"),
}

CALLS = {}
for name, (point, given, trials) in LAWS.items():
    CALLS[f"pv.d{name}({point}, {given})"] = f"x=4; {trials}; log=True"
    CALLS[f"p{name}({point}, {given})"] = f"q=0; {trials}; lower_tail=False; log_p=True"
    CALLS[f"q{name}(0.3, {given})"] = f"p=0.9; {trials}; lower_tail=False; log_p=True, p=0"

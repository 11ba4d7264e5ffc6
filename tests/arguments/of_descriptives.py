"""Trials of the summary of a frame, and of psych, doBy and Rmisc."""

DESCRIBE = """
    na_rm=False; interp=True; skew=False; ranges=False; trim=0.3; type=1; fast=True; quant=0.25
    IQR=True
"""

CALLS = {
    "summary(d.astype({'B': 'category'}))": "maxsum=2; ~digits=2",
    "summary(factor(d.B))": "maxsum=2",
    "psych.describe(gaps[['A', 'dose', 'y']])": f"{DESCRIBE}; !check=False; omit=True",
    "psych.describeBy(gaps[['dose', 'y']], gaps.C)": f"""
        {DESCRIBE}; group=gaps.A; mat=True; digits=1, mat=True; !data=gaps; ?omit=True; check=False
        x=gaps.x
    """,
    "psych.describeBy('y ~ A', data=d)": "x='y ~ C'; data=even",
    "Rmisc.summarySE(gaps, 'y', 'C')": """
        measurevar='z'; groupvars='B'; na_rm=True; conf_interval=0.9, na_rm=True
        _drop=False, data=holes, groupvars=['A', 'B']
    """,
    "doBy.summaryBy('y ~ A', d)": """
        formula='x ~ C'; data=even; id='~ B'; FUN='sd'; keep_names=True; order=False
        p2d=True, var_names='f(y)'; full_dimension=True; var_names='Y'; fun_names='M'
        na_rm=True, data=gaps
    """,
}

INERT = {"Its columns are made numbers beforehand.": {"psych.describeBy": "check"}}

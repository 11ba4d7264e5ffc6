"""Trials of agricolae's functions."""

from arguments.of_plots import DECORATIONS

REPORT = "alpha=0.5; group=False; ~console=True; ~main='it', console=True"
OF_VECTORS = f"trt=even.C[3:]; DFerror=5; MSerror=9; {REPORT}"
TESTS = ("LSD_test", "HSD_test", "duncan_test", "SNK_test", "REGW_test", "scheffe_test")
OWN = {
    "LSD_test": "p_adj='holm'",
    "HSD_test": "unbalanced=True, group=False",
    "scheffe_test": "?Fc=3",
}

CALLS = {
    **{
        f"agricolae.{k}(even.y[3:], even.A[3:], 30, 4)": f"{OF_VECTORS}; {OWN.get(k, '')}"
        for k in TESTS
    },
    **{f"agricolae.{k}(design, 'A')": "trt=['A', 'C']; ?DFerror=5; ?MSerror=9" for k in TESTS},
    "agricolae.kruskal(even.y[3:], even.A[3:])": f"trt=even.C[3:]; p_adj='holm'; {REPORT}",
    "agricolae.cv_model(fit)": "",
    "agricolae.sp_plot(even.B, even.A, even.C, even.y)": """
        block=even.dose; pplot=even.dose; splot=even.dose; Y=even.x
    """,
    "agricolae.strip_plot(even.B, even.A, even.C, even.y)": """
        BLOCK=even.dose; COL=even.dose; ROW=even.dose; Y=even.x
    """,
    "agricolae.ssp_plot(even.dose, even.A, even.B, even.C, even.y)": """
        block=even.dose.clip(upper=2); pplot=even.A == 'ctl'; splot=even.B == 'b1'
        ssplot=even.C.where(even.index > 0, 'M'); Y=even.x
    """,
    "plot(agricolae.LSD_test(design, 'A'))": f"""
        variation='SE'; decreasing=False; horiz=True; {DECORATIONS}
    """,
}

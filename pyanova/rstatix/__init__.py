"""Tests on frames and grouped frames, as in the R package rstatix.

Each function takes its data first and returns a DataFrame, so that calls can be chained with
``pipe``. R's ``group_by(d, a, b)`` is ``d.groupby(["a", "b"])``.
"""

from pyanova.rstatix.anova import anova_test
from pyanova.rstatix.anova_tables import AnovaTest, get_anova_table
from pyanova.rstatix.assumptions import box_m, identify_outliers, levene_test, shapiro_test
from pyanova.rstatix.descriptives import get_summary_stats
from pyanova.rstatix.effect_sizes import cohens_d, friedman_effsize, kruskal_effsize
from pyanova.rstatix.marginal_means import emmeans_test, get_emmeans
from pyanova.rstatix.one_way import friedman_test, kruskal_test, welch_anova_test
from pyanova.rstatix.post_hoc import dunn_test, games_howell_test, tukey_hsd
from pyanova.rstatix.significance import add_significance, adjust_pvalue
from pyanova.rstatix.t_tests import pairwise_t_test, t_test
from pyanova.rstatix.wilcoxon import pairwise_wilcox_test, wilcox_test

__all__ = [
    "AnovaTest",
    "add_significance",
    "adjust_pvalue",
    "anova_test",
    "box_m",
    "cohens_d",
    "dunn_test",
    "emmeans_test",
    "friedman_effsize",
    "friedman_test",
    "games_howell_test",
    "get_anova_table",
    "get_emmeans",
    "get_summary_stats",
    "identify_outliers",
    "kruskal_effsize",
    "kruskal_test",
    "levene_test",
    "pairwise_t_test",
    "pairwise_wilcox_test",
    "shapiro_test",
    "t_test",
    "tukey_hsd",
    "welch_anova_test",
    "wilcox_test",
]

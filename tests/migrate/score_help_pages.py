"""Run `crosscheck script` on each help page that calls lm or aov, and count the verdicts.

python tests/migrate/score_help_pages.py
"""

import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from crosscheck.oracle.process import RProcess
from crosscheck.scripts.checking import check_script

with tempfile.TemporaryDirectory() as name, RProcess() as r:
    folder, counts = Path(name), Counter()
    subprocess.run(["Rscript", Path(__file__).with_name("help_pages.R"), folder], check=True)
    for page in sorted(folder.glob("*.R")):
        source = page.read_text(encoding="utf-8")
        if re.search(r"\b(lm|aov)\(", source):
            for verdict in check_script(source, None, folder, r):
                is_counted = not verdict.is_idle and not re.match(r"[\w.$]+\s*<-", verdict.code)
                if verdict.status != "failed in R" and is_counted:
                    counts[page.name.split("-")[0], verdict.status] += 1
                if verdict.status == "differs":
                    print(page.name, verdict)
    print(*sorted(counts.items()), sep="\n")

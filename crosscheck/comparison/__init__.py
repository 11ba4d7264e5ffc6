"""From what R and Python did to a verdict on each statement.

The package is not called ``compare``, which is the name of the public function.
"""

from crosscheck.comparison.differences import Difference

__all__ = ["Difference"]

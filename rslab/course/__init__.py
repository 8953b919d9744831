"""What makes a lesson answer back: predictions, number boxes, checks and folded solutions.

Each shows as plain HTML that holds all its replies, worked out here beforehand. So it answers alike in
JupyterLab, under Voilà and on a page with no kernel.
"""

from rslab.course.marking import Key, Reply, check
from rslab.course.questions import Bars, NumberBox, Prediction, Solution

__all__ = ["Bars", "Key", "NumberBox", "Prediction", "Reply", "Solution", "check"]

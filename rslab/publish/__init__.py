"""A static site of the dashboards and lessons, whose views are computed beforehand and only looked up.

A page's computation lives in its notebook, so each notebook runs in a kernel: once to be planned and
written out, and again wherever its views are computed.
"""

# The outputs by which a kernel marks a live page's place, and answers the command.
PANEL_TYPE = "application/vnd.rslab.panel+json"
REPLY_TYPE = "application/vnd.rslab.reply+json"

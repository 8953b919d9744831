"""The papers, by the name of their notebook in notebooks/papers."""

PAPERS = {
    "osogami-2009": "Osogami (2009)",
    "osogami-2006": "Osogami (2006)",
    "osogami-itoko": "Osogami and Itoko (2006)",
    "chen": "Chen",
    "glynn-juneja": "Glynn and Juneja",
}

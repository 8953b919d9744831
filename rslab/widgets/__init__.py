"""Controls and live updating for the dashboards and lessons. No statistics live here."""

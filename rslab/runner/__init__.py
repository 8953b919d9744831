"""Run notebooks in batch with papermill, and keep their results: what is behind `rslab run`."""

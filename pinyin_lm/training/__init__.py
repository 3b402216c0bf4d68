"""All that makes a model. `pipeline` calls the steps in order."""

"""Training the adapter that turns a pretrained BERT into the one-pass rescorer."""

"""The HTTP server and its typing page. All but `limits` needs the extra `serve`."""

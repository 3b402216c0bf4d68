"""The input method for Linux desktops. Only `engine` and `bindings` touch PyGObject."""

"""The front ends, which connect a `Composer` to a desktop, a browser or another program."""

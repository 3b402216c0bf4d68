"""An open model: its file and its queries. Nothing here builds one."""

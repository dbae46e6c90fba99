"""`treeway serve`: LibreTranslate's protocol, and one page. It needs the extra `serve`."""

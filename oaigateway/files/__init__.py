"""Files in and out: reading, importing, converting and exporting."""

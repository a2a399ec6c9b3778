"""For any WSGI server: `gunicorn wsgi:application`."""

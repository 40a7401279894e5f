"""Serves graphite-web on HOST PORT, with the settings in DIR/private_settings.py."""

import os
import sys
from wsgiref.simple_server import make_server

from django.core.management import call_command

host, port, directory = sys.argv[1], int(sys.argv[2]), sys.argv[3]
sys.path.insert(0, directory)
os.environ["DJANGO_SETTINGS_MODULE"] = "graphite.settings"
os.environ["GRAPHITE_SETTINGS_MODULE"] = "private_settings"

from graphite.wsgi import application  # reads the settings

call_command("migrate", "tags", verbosity=0, skip_checks=True)

# One request at a time, so that SQLite never finds its database locked.
make_server(host, port, application).serve_forever()

import sys
from urllib.parse import urlparse

import django
from django.conf import settings
from django.core.management import call_command

dsn = urlparse(sys.argv[1])
settings.configure(
    SECRET_KEY="for this test only",
    USE_TZ=True,
    INSTALLED_APPS=[f"django.contrib.{app}" for app in ("admin", "auth", "contenttypes", "sessions", "sites", "flatpages", "redirects")],
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "HOST": dsn.hostname, "PORT": dsn.port, "USER": dsn.username, "NAME": dsn.path[1:]}},
)
django.setup()
call_command("migrate", verbosity=0, skip_checks=True)

from django.contrib.auth import authenticate
from django.contrib.auth.models import Group, Permission, User
from django.contrib.sessions.backends.db import SessionStore
from django.db import IntegrityError, transaction
from django.db.models import Count

user = User.objects.create_user("reader", password="secret")
group, made = Group.objects.get_or_create(name="staff")
group.permissions.add(*Permission.objects.filter(codename__startswith="view_"))
user.groups.add(group)
assert made and authenticate(username="reader", password="secret").has_perm("auth.view_user")
with transaction.atomic():
    try:
        with transaction.atomic():
            User.objects.create_user("reader")
        raise AssertionError("the duplicate was accepted")
    except IntegrityError:
        pass
    assert User.objects.select_for_update().get(username__iexact="READER") == user
assert [g.members for g in Group.objects.annotate(members=Count("user")).iterator()] == [1]
session = SessionStore()
session["n"] = 1
session.create()
assert SessionStore(session.session_key)["n"] == 1
user.delete()
assert not group.user_set.exists()
call_command("migrate", "auth", "zero", verbosity=0, skip_checks=True)

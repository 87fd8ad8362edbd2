"""Users with their role, their API tokens, and the link that sets up the first curator."""

import hashlib
import secrets

from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone

from fatigue_db.accounts.roles import Role
from fatigue_db.common import fields
from fatigue_db.common.constraints import rule
from fatigue_db.history.tracked import Tracked, TrackedRows


def digest_of(secret: str) -> str:
    """Return the SHA-256 hash under which a token or link secret is stored."""
    # Our secrets are long and random, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


class Users(UserManager["User"]):
    """The manager of User. Sign-in ignores the case of the username."""

    _queryset_class = TrackedRows

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)

    def active_curators(self) -> models.QuerySet["User"]:
        return self.filter(Q(role=Role.CURATOR) | Q(is_superuser=True), is_active=True)


class User(AbstractUser, Tracked):
    history_only = ("username", "role", "is_active", "is_superuser")

    role = models.CharField(
        "Role",
        help_text="A reader views and evaluates; a contributor also enters data and corrects their "
        "own; a curator changes and deletes anything, and manages users.",
        max_length=20,
        choices=Role.choices,
        default=Role.READER,
    )

    objects = Users()  # type: ignore[assignment,misc]

    class Meta:
        db_table = "users"
        ordering = ["username"]
        constraints = [
            rule("users_role_valid", Q(role__in=Role.values), "There is no such role."),
            models.UniqueConstraint(
                Lower("username"),
                name="users_name_unique",
                violation_error_message="A user with that username already exists.",
            ),
        ]

    def has_role(self, role: Role) -> bool:
        """Return whether the user has this role or a higher one. Superusers count as curators."""
        return self.is_superuser or Role.values.index(self.role) >= Role.values.index(role)

    @property
    def is_contributor(self) -> bool:
        return self.has_role(Role.CONTRIBUTOR)

    @property
    def is_curator(self) -> bool:
        return self.has_role(Role.CURATOR)


class ApiToken(models.Model):
    """A user's token for the REST API.

    Only its hash and first characters are stored, so a copy of the database grants no access.
    """

    user = models.ForeignKey(User, models.CASCADE, "tokens")
    label = fields.line("Used for", "A reminder of which program holds the token.", 100)
    digest = models.CharField(max_length=64, unique=True)
    beginning = models.CharField(max_length=8)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        db_table = "api_tokens"
        verbose_name = "token"
        ordering = ["pk"]

    @classmethod
    def issue(cls, user: User, label: str = "") -> str:
        """Make a token and return its secret, which cannot be shown again."""
        secret = secrets.token_hex(20)
        cls.objects.create(user=user, label=label, digest=digest_of(secret), beginning=secret[:6])
        return secret


class FirstCuratorLink(models.Model):
    """The hashed secret of the link, printed at server start, that creates the first curator."""

    digest = models.CharField(max_length=64)

    class Meta:
        db_table = "first_curator_link"

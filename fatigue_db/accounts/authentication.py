"""Authentication of REST requests by the header `Authorization: Token ...`."""

from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from fatigue_db.accounts.models import ApiToken, User, digest_of


class HashedTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = ApiToken.objects.select_related("user").filter(digest=digest_of(key)).first()
        if token is None:
            raise AuthenticationFailed("This token is unknown or has been revoked.")
        if not token.user.is_active:
            raise AuthenticationFailed("The account of this token has been deactivated.")
        return token.user, token

"""Django settings. docs/operating.md lists the environment variables."""

from datetime import timedelta

from fatigue_db import __version__, environment

SECRET_KEY = environment.secret_key()
DEBUG = False
ALLOWED_HOSTS = environment.allowed_hosts()
DATABASES = {"default": environment.database()}
PUBLIC_READ = environment.switch("FATIGUE_DB_PUBLIC_READ")
REDIS_URL = environment.redis_url()
SITE_URL = environment.site_url()
PROXIES = environment.proxies()
FIGSHARE_URL = environment.figshare_url()

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "fatigue_db.common",
    "fatigue_db.history",
    "fatigue_db.accounts",
    "fatigue_db.catalogue",
    "fatigue_db.records",
    "fatigue_db.duplicates",
    "fatigue_db.suggestions",
    "fatigue_db.review",
    "fatigue_db.imports",
    "fatigue_db.entry",
    "fatigue_db.analysis",
    "fatigue_db.derivation",
    "fatigue_db.design",
    "fatigue_db.pages",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fatigue_db.hosting.logs.request_log",
    "fatigue_db.hosting.headers.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "fatigue_db.common.middleware.URLMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "fatigue_db.hosting.limits.bounded_bodies",
    "fatigue_db.accounts.access.SignInMiddleware",
    "fatigue_db.history.recording.remember_request",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fatigue_db.urls"
WSGI_APPLICATION = "fatigue_db.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_I18N = False
USE_TZ = True

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [environment.ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fatigue_db.pages.menu.site_menu",
            ],
            "builtins": ["fatigue_db.common.template_tags"],
        },
    }
]

# Without SITE_URL, static files are served from where they are installed, with no collect step.
STATIC_URL = "/static/"
STATICFILES_DIRS = [environment.ASSETS / "static"]
WHITENOISE_USE_FINDERS = not SITE_URL

if SITE_URL:
    # `serve` collects static files here at each start, compressed and named by their content.
    STATIC_ROOT = environment.home() / "static"
    STORAGES = {
        "staticfiles": {"BACKEND": "whitenoise.storage.CompressedManifestStaticFilesStorage"}
    }
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
    CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = SITE_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = ["^health/"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# The evaluation form posts two fields for each test that it lists.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
# The largest file that can be imported, and the form around it.
MAX_REQUEST_BYTES = 55_000_000

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
CSRF_FAILURE_VIEW = "fatigue_db.common.errors.csrf_failure"
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}"}
    for name in (
        "UserAttributeSimilarityValidator",
        "MinimumLengthValidator",
        "CommonPasswordValidator",
        "NumericPasswordValidator",
    )
]

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", PASSWORD_BACKEND]
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "fatigue_db.accounts.throttling.throttle_ip_address"
AXES_USERNAME_CALLABLE = "fatigue_db.accounts.throttling.throttle_username"
AXES_FAILURE_LIMIT = "fatigue_db.accounts.throttling.failure_limit"
AXES_LOCKOUT_CALLABLE = "fatigue_db.accounts.throttling.lockout_response"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fatigue_db.accounts.authentication.HashedTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["fatigue_db.accounts.access.SignedInOrPublicRead"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["fatigue_db.common.rest.StorableJSONParser"],
    "DEFAULT_PAGINATION_CLASS": "fatigue_db.common.rest.StrictPagination",
    "DEFAULT_FILTER_BACKENDS": ["fatigue_db.common.rest.StrictFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "fatigue_db.common.rest.rest_exception_handler",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Fatigue DB",
    "DESCRIPTION": (
        "Fatigue tests on steel details, and their evaluation. Stresses are in MPa and lengths "
        "in mm; an unknown value is null, or empty text.\n\n"
        "Send `Authorization: Token YOUR-TOKEN`; make a token on your account page.\n\n"
        "To evaluate, POST to `evaluations/`, then GET the address in the `Location` header "
        "until `status` is `done` or `failed`. A refused request has its cause in `detail`."
    ),
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": REST_FRAMEWORK["DEFAULT_PERMISSION_CLASSES"],
    "SWAGGER_UI_DIST": "SIDECAR",
    # Deep links sit inside buttons, which confuses screen readers; the colours lack contrast.
    "SWAGGER_UI_SETTINGS": {"deepLinking": False, "syntaxHighlight": False, "validatorUrl": None},
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "fatigue_db.common.schema.add_common_errors",
    ],
    "ENUM_NAME_OVERRIDES": {
        "CriterionEnum": "evaluation.sample.FAILURE_CRITERIA",
        "FamilyEnum": "fatigue_db.records.choices.MaterialFamily",
        "TreatmentEnum": "fatigue_db.records.choices.Treatment",
    },
}

JOBS_PER_USER = environment.whole_number("FATIGUE_DB_JOBS_PER_USER", 100)
JOB_SILENCE_SECONDS = environment.whole_number("FATIGUE_DB_JOB_SILENCE_SECONDS", 30)

# docs/jobs.md gives the reason for each.
CELERY_BROKER_URL = REDIS_URL
CELERY_BROKER_TRANSPORT_OPTIONS = {"visibility_timeout": 3600, "socket_keepalive": True}
CELERY_TASK_ACKS_LATE = False
# Two sites that share a Redis must not take each other's messages.
CELERY_TASK_DEFAULT_QUEUE = f"fatigue-db.{DATABASES['default']['NAME']}"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None

VERBOSE = bool(SITE_URL) or environment.switch("FATIGUE_DB_VERBOSE")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "fatigue_db.hosting.logs.SecretHidingFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "fatigue_db": {"level": "INFO" if VERBOSE else "NOTSET"},
        # accounts/throttling.py logs sign-ins, with the user's name.
        "axes": {"level": "ERROR"},
        "django.request": {"level": "ERROR"},
        # The error page already tells whoever used a wrong host name what to set.
        "django.security.DisallowedHost": {"level": "CRITICAL"},
        "waitress.queue": {"level": "ERROR"},
        "fatigue_db.jobs": {"level": "INFO"},
    },
}

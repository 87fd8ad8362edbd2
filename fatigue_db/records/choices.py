"""Choices for the records' fields. The first of each pair is stored and sent over REST."""

from django.db.models import TextChoices


class SourceKind(TextChoices):
    ARTICLE = "article", "journal article"
    CONFERENCE = "conference", "conference paper"
    REPORT = "report", "report"
    THESIS = "thesis", "thesis"
    BOOK = "book", "book"
    STANDARD = "standard", "standard"
    DATASET = "dataset", "data set"
    OTHER = "other", "other"


class Scale(TextChoices):
    SMALL = "small", "small"
    LARGE = "large", "large"


class Loading(TextChoices):
    AXIAL = "axial", "axial"
    BENDING = "bending", "bending"
    SHEAR = "shear", "shear"
    TORSION = "torsion", "torsion"
    COMBINED = "combined", "combined"


class StressConcept(TextChoices):
    NOMINAL = "nominal", "nominal"
    MODIFIED_NOMINAL = "modified nominal", "modified nominal"
    HOT_SPOT = "hot-spot", "hot-spot"
    NOTCH = "notch", "notch"


class MaterialFamily(TextChoices):
    STEEL = "steel", "steel"
    STAINLESS = "stainless steel", "stainless steel"
    ALUMINIUM = "aluminium", "aluminium"
    OTHER = "other", "other"


class WeldShape(TextChoices):
    BUTT = "butt", "butt"
    PARTIAL_BUTT = "partial-penetration butt", "partial-penetration butt"
    FILLET = "fillet", "fillet"
    SPOT = "spot", "spot"
    OTHER = "other", "other"


class Treatment(TextChoices):
    NONE = "none", "none (as welded)"
    GROUND = "ground", "ground"
    TIG_DRESSED = "TIG dressed", "TIG dressed"
    HFMI = "HFMI", "HFMI"
    HAMMER_PEENED = "hammer peened", "hammer or needle peened"
    SHOT_PEENED = "shot peened", "shot peened or blasted"
    STRESS_RELIEVED = "stress relieved", "stress relieved"
    HEAT_TREATED = "heat treated", "heat treated"
    GALVANISED = "galvanised", "galvanised"
    OTHER = "other", "other"


class QualityLevel(TextChoices):
    B = "B", "B"
    C = "C", "C"
    D = "D", "D"


class ReadFrom(TextChoices):
    TABLE = "table", "table"
    GRAPH = "graph", "graph"


class FailureLocation(TextChoices):
    WELD_TOE = "weld toe", "weld toe"
    WELD_ROOT = "weld root", "weld root"
    WELD_METAL = "weld metal", "weld metal"
    HEAT_AFFECTED_ZONE = "heat-affected zone", "heat-affected zone"
    BASE_METAL = "base metal", "base metal"
    BOLT = "bolt", "bolt"
    HOLE = "hole", "hole"
    GRIP = "grip", "grip"
    OTHER = "other", "other"


class SlopeKind(TextChoices):
    FIXED = "fixed", "fixed"
    FREE = "free", "free"

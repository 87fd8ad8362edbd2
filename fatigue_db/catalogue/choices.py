"""Choices for the catalogue's fields."""

from django.db.models import TextChoices


class CatalogueTable(TextChoices):
    PLAIN = "8.1", "8.1 Plain members and bolted joints"
    BUILT_UP = "8.2", "8.2 Longitudinal welds in built-up sections"
    BUTT = "8.3", "8.3 Transverse butt welds"
    ATTACHMENTS = "8.4", "8.4 Attachments and stiffeners"
    LOAD_CARRYING = "8.5", "8.5 Load-carrying welded joints"
    HOLLOW = "8.6", "8.6 Hollow sections"
    LATTICE = "8.7", "8.7 Lattice girder nodes"
    CLOSED_RIBS = "8.8", "8.8 Orthotropic decks, closed ribs"
    OPEN_RIBS = "8.9", "8.9 Orthotropic decks, open ribs"
    RUNWAY = "8.10", "8.10 Crane runway beams"


class StressKind(TextChoices):
    DIRECT = "direct", "direct"
    SHEAR = "shear", "shear"


class JointType(TextChoices):
    PLAIN = "plain", "plain member"
    BOLTED = "bolted", "bolted joint"
    LONGITUDINAL_WELD = "longitudinal weld", "longitudinal weld"
    BUTT = "butt", "butt joint"
    LONGITUDINAL_ATTACHMENT = "longitudinal attachment", "longitudinal attachment"
    EDGE_GUSSET = "edge gusset", "edge gusset"
    TRANSVERSE_ATTACHMENT = "transverse attachment", "transverse attachment"
    STUD = "stud", "welded stud"
    CRUCIFORM = "cruciform", "cruciform joint"
    T_JOINT = "T-joint", "T-joint"
    LAP = "lap", "lap joint"
    SPOT = "spot weld", "spot weld"
    COVER_PLATE = "cover plate", "cover plate end"
    END_PLATE = "end plate", "end plate joint"
    TUBULAR = "tubular", "tubular joint"
    DECK = "orthotropic deck", "orthotropic deck"
    RUNWAY = "crane runway", "crane runway"
    OTHER = "other", "other"

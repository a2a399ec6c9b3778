"""What aggregators ask for beyond the protocol."""

from oaigateway.validate.profiles.base import Profile
from oaigateway.validate.profiles.cris import Cris
from oaigateway.validate.profiles.enauka import ENauka
from oaigateway.validate.profiles.openaire3 import OpenAire3
from oaigateway.validate.profiles.openaire4 import OpenAire4

BY_NAME: dict[str, type[Profile]] = {
    "oai": Profile,
    "openaire3": OpenAire3,
    "openaire4": OpenAire4,
    "openaire-cris": Cris,
    "enauka": ENauka,
}

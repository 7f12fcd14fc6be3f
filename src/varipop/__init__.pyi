from varipop.inference.database import Database as Database
from varipop.inference.population import PopulationModel as PopulationModel
from varipop.models.actions import Catastrophe as Catastrophe
from varipop.models.actions import Ceiling as Ceiling
from varipop.models.actions import Climate as Climate
from varipop.models.actions import Harvest as Harvest
from varipop.models.actions import Release as Release
from varipop.models.actions import Scale as Scale
from varipop.models.crowding import DensityDependent as DensityDependent
from varipop.models.diffusion import Diffusion as Diffusion
from varipop.models.environment import Environment as Environment
from varipop.models.errors import UndeterminedError as UndeterminedError
from varipop.models.ipm import IPM as IPM
from varipop.models.layers import Crowding as Crowding
from varipop.models.life_cycle import LifeCycle as LifeCycle
from varipop.models.seed_bank import SeedBank as SeedBank
from varipop.models.simulation import simulate as simulate
from varipop.models.variance import demographic_variance as demographic_variance
from varipop.models.variance import environmental_variance as environmental_variance
from varipop.studies.census import fit_captures as fit_captures
from varipop.studies.census import fit_census as fit_census
from varipop.studies.cohort import fit_growth as fit_growth
from varipop.studies.counts import fit_counts as fit_counts
from varipop.studies.database import read_database as read_database
from varipop.studies.errors import AmbiguousError as AmbiguousError
from varipop.studies.errors import DataWarning as DataWarning
from varipop.studies.errors import InputError as InputError
from varipop.studies.plans import read_plans as read_plans
from varipop.studies.survey import fit_transitions as fit_transitions

__version__: str
_HOMES: dict[str, str]

"""The public names. ``lazy_loader`` reads this list, and so do editors and type checkers."""

from .core.penalties import cauchy_prox as cauchy_prox
from .core.progress import SarWarning as SarWarning
from .io import read as read
from .io import read_phase_history as read_phase_history
from .io import write as write
from .jobs.despeckle import despeckle as despeckle
from .jobs.despeckle_series import despeckle_series as despeckle_series
from .jobs.detect_changes import detect_changes as detect_changes
from .jobs.detect_ships import detect_ships as detect_ships
from .jobs.detect_wakes import detect_wakes as detect_wakes
from .jobs.fit_amplitude import fit_amplitude as fit_amplitude
from .jobs.form_image import form_image as form_image
from .jobs.geocode import geocode as geocode
from .jobs.join_bursts import join_bursts as join_bursts
from .jobs.match_ais import match_ais as match_ais
from .jobs.prepare import prepare as prepare
from .jobs.process_scene import process_scene as process_scene
from .jobs.remove_thermal_noise import remove_thermal_noise as remove_thermal_noise
from .jobs.repeat import repeat as repeat
from .jobs.sample_posterior import sample_posterior as sample_posterior
from .jobs.simulate_sea import simulate_sea as simulate_sea
from .jobs.steps import steps as steps
from .jobs.super_resolve import super_resolve as super_resolve
from .sar.formation import PhaseHistory as PhaseHistory
from .sar.formation import project as project
from .sar.formation import simulate_phase_history as simulate_phase_history
from .sar.geometry.radar import Radar as Radar
from .sar.image.degradation import add_speckle as add_speckle
from .sar.image.degradation import degrade as degrade
from .sar.image.degradation import gaussian_psf as gaussian_psf
from .sar.image.metrics import equivalent_looks as equivalent_looks
from .sar.image.metrics import estimate_looks as estimate_looks
from .sar.image.metrics import psnr as psnr
from .sar.image.metrics import ratio_image as ratio_image
from .sar.image.metrics import rmse as rmse
from .sar.image.metrics import smse as smse
from .sar.image.metrics import ssim as ssim
from .sar.image.scene import Scene as Scene
from .sar.simulation import Ship as Ship
from .sar.statistics import cauchy_rician as cauchy_rician

__version__: str

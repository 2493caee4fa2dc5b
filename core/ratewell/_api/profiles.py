from ratewell._api.files import load_profile as load_profile
from ratewell._api.files import save_profile as save_profile

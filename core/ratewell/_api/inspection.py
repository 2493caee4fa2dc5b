from ratewell._api.files import inspect as inspect

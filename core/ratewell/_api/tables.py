from ratewell._api.files import write_table as write_table

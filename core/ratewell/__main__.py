from ratewell._cli.app import main

main()

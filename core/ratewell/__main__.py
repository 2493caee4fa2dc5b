from ratewell._runner import main

main()

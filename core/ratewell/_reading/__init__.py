"""From bytes in any format to chunks of text under our column names. It knows no prices."""

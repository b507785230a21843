"""What all the forms share: items and their kinds, records, validated storage with history, and page parts."""

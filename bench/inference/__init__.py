"""The speed and the accuracy of the estimators and the fits."""

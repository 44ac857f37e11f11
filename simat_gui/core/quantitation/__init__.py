"""From areas to concentrations: responses, calibration curves and quality control."""

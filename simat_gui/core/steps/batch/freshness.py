from simat_gui.core.model.freshness import marker_basis as marker_basis
from simat_gui.core.model.freshness import reference_basis as reference_basis

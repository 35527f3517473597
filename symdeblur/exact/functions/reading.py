from .decomposition import terms_of as terms_of  # TEMPORARY-ALIAS

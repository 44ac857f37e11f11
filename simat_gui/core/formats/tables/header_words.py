"""The words by which a header is known. Each is a pattern for one word in lower case."""

# Words that give a column its meaning.
DILUTION = r"dil|diln|(pre|sample)?dilu\w*|dil(n|ution)?fac\w*|df|\w*verdunn[iu]ng\w*|verd"
MULTIPLIER = r"mult|multi|multipl\w*"
WEIGHT = (
    "(sample|wet|dry|fresh|tissue)?(weight|wt)|wgt|mass|masse|fw|dw|(proben)?einwaage|(proben)?gewicht"
    "|poids|peso"
)
AMOUNT = "(sample)?(amount|amt|amnt)|quantity|qty|(proben)?menge"
VOLUME = "(sample)?(volume?|vol)|volumen"
QUANTITY = f"{WEIGHT}|{AMOUNT}|{VOLUME}"
CONCENTRATION = r"conc|concn|concentra\w*|konz\w*|(exp|nom|std)conc"
EXPECTED = "expected|exp|nominal|nom|theoretical|theor|theo|known|true|specified|assigned"
STANDARD = "std|standard|cal|calib|calibration|calibrator"
INTERNAL_STANDARD = r"istd\w*|intstd|is|internal|int|surrogate|surr"
INJECTION = "inj|injection|injected|injvol|injektionsvolumen"
PURITY = "purity|reinheit|purete|potency"
OTHER_FACTORS = (
    r"factor|faktor|divisor|correction|corr|normali[sz]\w*|norm|scal(e|ing|ar)|protein|cells?"
    f"|od|biomass|creatinine|moisture|solids|density|aliquot|size|{PURITY}"
    r"|fold|enrich\w*|anreicherung\w*|recovery|yield|tare|tara|gross|vf|ew"
)

# Words that change nothing in that meaning.
BODY_FLUID = "plasma|serum|urine|blood|csf|saliva|milk"
MATERIAL = (
    "sample|smp|spl|probe|tissue|wet|dry|fresh|frozen|pellet|soil|sediment|water|aliquot|material"
    f"|specimen|portion|powder|leaf|root|seed|plant|feces|faeces|stool|{BODY_FLUID}"
)
PLAIN = (
    "factor|fact|fac|faktor|facteur|fattore|coefficient|f|x|fold|of|de|di|the|total|value|level|analyte|target|compound"
    "|ratio|used|applied"
)
AS_PREPARED = (
    "actual|prepared|prep|given|stated|set|input|reference|ref|working|solution|mix|point|curve"
    "|calibrant|standards|qc|in|vial|spike|spiked|certified"
)
AS_TAKEN = "initial|init|taken|used|extracted|weighed|analy[sz]ed|aliquot|test|net|size|l"
AS_DILUTED = (
    "final|extract|prep|overall|combined|cumulative|manual|auto|pre|post|extra|additional|user"
    "|analysis|analytical|run|times|rate|n|by|lab|laboratory|bench|instrument|autosampler|before"
    f"|after|for|further|results?|v|{INJECTION}|{CONCENTRATION}|{AMOUNT}"
)

# Words that take that meaning away, or put it in doubt.
OF_A_NOTE = (
    r"dated?|datum|time|day|notes?|comments?|remarks?|reason|description|operator|analyst"
    "|initials|id|lot|tube|bemerkung(en)?"
)
OF_THE_INSTRUMENT = "gain|electron|em|emv|sem|photo|photomultiplier|detector|voltage|volts?|k?v"
OF_THE_STUDY = r"dose|dosage|dosis|change|tracer|label\w*|isotop\w*"
OF_THE_STORE = "received|recd|remaining|left|stored|collected|shipped|available|submitted"
OF_A_SUBJECT = "body|bw|birth|patient|subject|animal|mouse|rat|donor"
OF_A_RESULT = (
    "calc|calculated|final|found|measured|observed|results?|reported|areas?|heights?|responses?"
)
AS_A_SHARE = "pct|percent|percentage|fraction|content|ratio"
BOOKKEEPING = (
    "vial|position|pos|tray|rack|plate|well|location|method|meth|path|folder|comments?|remarks?"
    "|notes?|description|info|misc|operator|user|barcode|lims|id|line|no|tune|area|height|rt"
)

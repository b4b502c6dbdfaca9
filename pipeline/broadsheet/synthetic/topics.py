"""What the imaginary papers write about. A word in braces is filled from `FILLERS`, once for each story."""

from typing import NamedTuple


class Topic(NamedTuple):
    """Each field holds its choices, parted by bars. The first of the `sentences` opens the story."""

    section: str
    headlines: str
    sentences: str
    captions: str


FILLERS = {
    "place": "Eastwick|Northgate|Saltby|Kingsmead|Oakham Vale|Millbrook|Westhaven|Stonebridge|Ashby|Redcliff",
    "street": "High Street|Quay Road|Mill Lane|Church Square|Station Road|Bridge Street|Park Row",
    "name": "Mr. Hale|Mrs. Brandt|Dr. Okafor|Miss Lindqvist|Mr. Moreau|Mrs. Ferris|Mr. Novak|Miss Adair",
    "day": "Monday|Tuesday|Wednesday|Thursday|Friday|Saturday",
    "few": "three|four|five|six|seven|eight|nine|twelve",
    "many": "120|250|340|480|600|750|900|1,200",
    "ship": "Aurora|Petrel|Northern Star|Margaret|Albion|Curlew",
}
TOPICS = {
    "strike": Topic(
        "Labour",
        "Harbour strike|Dockers on strike|Harbour strike spreads|Strike leaves ships idle"
        "|Dockers vote to stay out on strike|Harbour strike holds up {many} tons of cargo",
        "The harbour strike spread to {place} on {day}, when {many} dockers refused to unload the {ship}."
        "|The men ask for higher wages and a shorter night shift.|Pickets stood at the dock gates from dawn."
        "|{name}, for the union, said that the strike would go on until the owners gave way."
        "|Cargo is piling up on the quays, and {few} ships lie idle in the roads."
        "|The owners have offered arbitration, but will not discuss wages while the cranes stand still."
        "|A relief fund for the families of the strikers has been opened in {street}.",
        "Dockers on strike at the harbour gates in {place} on {day}.",
    ),
    "flood": Topic(
        "Weather",
        "River in flood|Flood waters rise|Flood sweeps away bridge|Families flee the flood"
        "|River bursts its banks after storm|Flood drives {many} people from their homes",
        "The river burst its banks at {place} on {day}, after {few} days of heavy rain."
        "|The flood carried away the wooden bridge and filled the cellars of {street}."
        "|Boats took {many} people from their upper windows.|Cattle were driven to the higher ground."
        "|{name} could not remember the water standing so high."
        "|Engineers are strengthening the embankment with sandbags and timber."
        "|The storm has passed, but the meadows will lie under water for a week.",
        "The flood at its height, seen from {street} in {place}.",
    ),
    "railway": Topic(
        "Transport",
        "New railway|Railway line opens|First train draws crowds|Railway tunnel is finished"
        "|Faster trains promised by spring|Railway company to build {few} new stations",
        "The first train on the new railway reached {place} on {day}, with {many} passengers."
        "|The line has taken {few} years to build, and crosses the valley by an iron viaduct."
        "|{name}, the chief engineer, rode on the locomotive.|Fares will be lower than those of the coach."
        "|The station in {street} was hung with flags."
        "|Goods trains will begin to run when the signals have been tested."
        "|The company hopes to carry the railway through to the coast.",
        "Waiting for the first train at {place} station.",
    ),
    "election": Topic(
        "Politics",
        "Election day|New mayor elected|Close vote for council|Election brings record poll"
        "|Candidates make their last appeal|Mayor wins the election by {many} votes",
        "{name} was elected mayor of {place} on {day}, by a majority of {many} votes."
        "|The election turned on the rates and on the state of the roads.|The ballots were counted twice."
        "|Voters stood in line in {street} long before the poll opened."
        "|The opposition gained {few} seats on the council."
        "|The new mayor promised a careful budget and an open door."
        "|The defeated candidate thanked his supporters from the steps of the town hall.",
        "{name}, who has been elected mayor of {place}.",
    ),
    "fire": Topic(
        "Local News",
        "Mill on fire|Fire guts warehouse|Night fire at the mill|Firemen save the street"
        "|Great blaze is seen for {few} miles|Fire destroys wool mill and all its stock",
        "Fire broke out at the wool mill in {place} late on {day}, and burned until morning."
        "|The brigade brought {few} engines, but the roof fell in within the hour.|Nobody was hurt."
        "|{name}, who keeps the gate, saw smoke and raised the alarm."
        "|Sparks fell on the houses of {street}, which the firemen kept wet."
        "|The building was insured, but {many} weavers are out of work."
        "|The blaze is thought to have begun in the boiler room.",
        "What the fire left of the mill at {place}.",
    ),
    "harvest": Topic(
        "Markets",
        "Wheat prices|A good harvest|Wheat prices fall again|Farmers expect fine harvest"
        "|Brisk trade at the corn market|Best harvest for {few} years brings cheaper bread",
        "Wheat prices fell at {place} market on {day}, as the new harvest came in."
        "|Farmers brought {many} sacks, and most were sold by noon.|Barley and oats were steady."
        "|{name} said that the grain was the best for {few} years."
        "|Millers are buying freely, and bread should be cheaper before the winter."
        "|Butter and eggs were scarce, and potatoes in good demand."
        "|Dry weather has allowed the reapers to work from dawn to dusk.",
        "Bringing in the harvest on a farm near {place}.",
    ),
    "football": Topic(
        "Sport",
        "Cup final|Rovers win the cup|Late goal settles match|Rovers go top of the league"
        "|Goalkeeper is the hero of the day|Football crowd sees Rovers win in extra time",
        "The Rovers beat {place} by two goals to one on {day}, in the best football match of the season."
        "|The winning goal came {few} minutes from the end.|The pitch was heavy and the wind strong."
        "|Some {many} supporters had travelled with the team."
        "|The visitors struck the post twice in the second half."
        "|{name} presented the cup, which was carried in triumph down {street}."
        "|The captain praised his goalkeeper, who saved a penalty.",
        "The captain of the Rovers after the match at {place}.",
    ),
    "school": Topic(
        "Education",
        "New school|School opens its doors|More teachers needed|Library for every school"
        "|Pupils move into their new school|School board finds room for {many} children",
        "A new school for {many} children was opened at {place} on {day}."
        "|It has {few} classrooms, a library and a garden.|Evening classes will begin in the autumn."
        "|{name}, who will lead the teachers, spoke of the value of reading."
        "|The old building in {street} had long been too small."
        "|Prizes were given to the pupils for arithmetic, drawing and history."
        "|The board will provide books and a hot dinner for those who come from far.",
        "{name} at the opening of the school in {street}.",
    ),
    "wreck": Topic(
        "Shipping",
        "Ship aground|Lifeboat saves crew|Steamer lost in fog|Rescue off the lighthouse"
        "|Lifeboat puts out in a heavy sea|Crew of {few} saved from wreck of the {ship}",
        "The steamer {ship} ran aground in fog off {place} on {day}, and is a total wreck."
        "|The lifeboat took off her crew of {few} in a heavy sea.|She was laden with coal and timber."
        "|{name} heard her whistle from the lighthouse and fired a rocket."
        "|The sailors were given dry clothes at the inn in {street}."
        "|Two tugs tried to move the vessel at high tide, without success."
        "|Pilots have often asked for a bell to be placed on the reef.",
        "The coast near {place}, where the {ship} was lost.",
    ),
    "concert": Topic(
        "The Arts",
        "Fine concert|Music in the park|Choir fills the hall|Orchestra ends its season"
        "|Young violinist wins the audience|Concert raises money for the new theatre",
        "The orchestra gave its last concert of the season at {place} on {day}, before a full hall."
        "|{name} played the violin with great feeling, and was recalled {few} times."
        "|The choir was heard to advantage in the second part.|The music ended with a march."
        "|An audience of {many} listened in perfect silence to the new symphony."
        "|The proceeds will go to the theatre in {street}."
        "|The conductor promises an opera for the coming winter.",
        "{name}, who played at the concert on {day}.",
    ),
    "hospital": Topic(
        "Health",
        "Fever wanes|Hospital adds a wing|Nurses ask for help|Doctors urge clean water"
        "|Fewer cases of influenza this week|Hospital appeal brings in {many} new beds",
        "The hospital at {place} reported fewer cases of influenza on {day} than for {few} weeks past."
        "|{name} advises fresh air, rest and boiled water.|Visitors are still not allowed in the wards."
        "|The nurses have cared for {many} patients since the fever began."
        "|A dispensary has been opened in {street}, where medicine is free."
        "|The doctors ask for blankets and linen."
        "|A new wing for children will be ready by the summer.",
        "{name} of the hospital at {place}.",
    ),
    "court": Topic(
        "The Courts",
        "Jewel theft|Jury finds no guilt|Police recover silver|Trial of the clerk begins"
        "|Witness tells of a light at night|Judge sends jewel thief to prison for {few} years",
        "The trial of a clerk accused of stealing jewels and silver began at {place} on {day}."
        "|The police found {few} watches under the floor of his lodging in {street}.|He denies the charge."
        "|{name}, the first witness, had seen a light in the shop at midnight."
        "|Counsel for the defence said that the key had been lost for months."
        "|The judge warned the gallery to keep order."
        "|The jury is expected to give its verdict this week.",
        "Outside the court at {place} on {day}.",
    ),
}
# Sentences that suit any story.
COMMON = (
    "Further news is expected in a few days.|A full report will be laid before the committee next month."
    "|Little else was talked of in {place} yesterday.|Nothing like it has been seen here for {few} years."
    '|"We have done what we could," said {name}, "and we shall know more by {day}."'
    "|Those who were present agree on the main facts, though they differ as to the details."
    "|It is too early to say what the cost will be, or who will have to bear it."
    "|Several letters on the subject have reached this office.|Opinion in the district is divided."
    "|A public meeting will be held in {street} at seven o'clock, and all are invited to attend."
    "|Our correspondent, who has just returned from {place}, confirms this account."
    "|The matter was first raised last year, but was then put off for want of money."
    "|People came in from the neighbouring villages throughout the afternoon."
    "|No official statement had been made when we went to press."
)
SHORT = "More follows.|Inquiries continue.|That is all so far.|Others agree.|Time will tell.|Few doubt it."
TAILS = (
    "at {place}|on {day}|near {place}|again|this week|at last|says {name}|as {place} looks on"
    "|and more is expected by {day}|in a day that {place} will long remember"
)
CROSSHEADS = "What was said|The next step|Long delay|Crowds gather|Counting the cost|An old question|Hopes"
WRITERS = "Ann Hale|Tom Ferris|R. J. Novak|Maria Brandt|Our Own Correspondent|Paul Adair|A Staff Reporter"
TITLES = "The Harbour Gazette|The Valley Courier|Evening Post|Daily Herald|The Sentinel|Morning News|Tribune"
WARES = "Boots|Tea|Pianos|Soap|Bicycles|Coats|Coffee|Furniture|Radios|Carpets|Hats|Tyres|Cocoa|Lamps|Shirts"
FIRMS = "Hale & Sons|Brandt Bros.|Novak's|The Corner Store|Adair & Co.|Moreau Ltd.|Ferris Supply Company"
SLOGANS = (
    "Sale|Now|Free|Save 25%|New {ware}|{ware}|Great sale of {ware}|Half price|Ask for it by name"
    "|The best {ware} in town|Why pay more?|Open late on {day}|Quality that lasts, at prices you can afford"
    "|Everything must go by {day}|{firm} for {ware}"
)
PUFFS = (
    "Our {ware} have pleased {many} customers.|Call and see the new stock.|Delivered free to any address."
    "|Easy terms can be arranged.|Write today for our illustrated list.|Money back if not satisfied."
    "|Only the finest materials are used, and every article is guaranteed for {few} years."
)
NOTICES = (
    "Wanted, a steady lad for a shop; apply at {many} {street}.|To let, {few} rooms with garden at {place}."
    "|For sale, {ware} in good order, cheap; write to Box {many}.|Lost on {day}, a brown dog; reward."
    "|Lessons given in French and drawing by {name}, {street}; terms moderate, hours to suit."
    "|Cook seeks a place in or near {place}; good references.|Board and lodging, quiet house, {street}."
)

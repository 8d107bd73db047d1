"""The words of headings, in English and Indonesian. They are compared in lower case, without spaces or punctuation."""

import re

from analysis.base.text import by_spelling
from analysis.reading.vocabulary import SPARE

NAMES = by_spelling(
    {
        "date": "date tanggal tgl haritanggal haritgl",
        "weekday": "hari day weekday",
        "start": "start starttime mulai jammulai waktumulai awal dari from",
        "end": "end endtime selesai jamselesai waktuselesai akhir sampai to",
        "time": "time waktu jam pukul hour interval periodewaktu timeperiod tanggalwaktu datetime timestamp",
        "period": "period periode",
        "line": "line garis",
        "direction": "direction arah",
        "lane": "lane lajur",
        "coverage": "coverage cakupan",
        "flags": "flags tanda",
        "count": "count counts volume vol arus flow frekuensi kendaraan kend vehicle vehicles veh",
        "flow_pcu_h": "flowpcuh volumepcuh arussmpjam volumesmpjam qsmpjam vsmpjam arusskrjam volumeskrjam smpjam",
        "density_pcu_km": "densitypcukm density kepadatan kerapatan kepadatansmpkm kerapatansmpkm dsmpkm",
        "density_veh_km": "densityvehkm",
        "estimate": "estimate",
        "space_mean_kmh": "spacemeankmh spacemeanspeed spacemeanspeedkmh kecepatanratarataruang sms",
        "speed_kmh": "speedkmh speed speeds spotspeed kecepatan kecepatansesaat kecepatantempuh kecepatankmjam skmjam",
        "mean_speed_kmh": "meanspeedkmh",
        "time_mean_kmh": "timemeankmh timemeanspeed kecepatanrataratawaktu tms",
        "travel_s": "travels traveltimes traveltime waktutempuh waktutempuhdetik waktuperjalanan",
        "mean_travel_s": "meantraveltimes",
        "total_travel_s": "totaltimes totaltraveltimes",
        "distance_m": "distancem distance jarak jarakm jaraktempuh panjanglintasan traplength",
        "vehicle_class": "vehicleclass class kelas jeniskendaraan jenis tipekendaraan vehicletype golongan klasifikasi",
        "n": "n jumlahsampel jumlahdata samplesize",
        "sample": "sample sampel",
        "from_arm": "fromarm lenganasal darilengan asal lengan pendekat approach arm",
        "to_arm": "toarm lengantujuan kelengan tujuan",
        "movement": "movement gerakan pergerakan arahgerakan arahpergerakan",
        "followed_share": "followedshare",
        "estimated": "estimated",
        "PED": "ped pedestrians pejalankaki",
        "PSV": "psv kendaraanberhenti kendaraanparkir",
        "EEV": "eev kendaraankeluarmasuk",
        "SMV": "smv kendaraanlambat",
        "segment": "segment segmen",
        "length_m": "lengthm panjang panjangm",
        "method": "method",
        SPARE: "no nomor emp ekr maks maksimum max maximum minimum sd stdev deviasi median persentil percentile "
        "kumulatif cumulative keterangan ket catatan note notes remarks cuaca weather ignore abaikan seen",
    }
)
MOVEMENTS = by_spelling(
    {
        "LT": "lt ltor bki bkijt kiri belokkiri left leftturn",
        "ST": "st lrs lurus straight through",
        "RT": "rt bka kanan belokkanan right rightturn",
        "UT": "ut uturn putarbalik",
    }
)
# Bina Marga's groups of vehicles.
GROUPS = by_spelling({"MC": "1", "LV": "2 3 4", "HV": "5 5a 5b 6 6a 6b 7 7a 7b 7c", "UM": "8"})
WORD_KINDS = by_spelling(
    {
        "total": "total totals jumlah jml sum subtotal kendaraanbermotor",
        "mean": "ratarata rata2 rerata mean average avg",
        "compass": "utara selatan timur barat timurlaut baratdaya baratlaut tenggara north south east west northbound "
        "southbound eastbound westbound inbound outbound",
        "both": "both duaarah 2arah keduaarah gabungan twoway bothdirections",
        "symbol": "q v s d t us",
        "filler": "data survei survey pengamatan observation observed hasil lalulintas lalin traffic of per dan and "
        "atau or dll wib wita wit pagi siang sore malam morning afternoon evening number tiap dalam in "
        "4roda 6roda",
    }
)
_SECOND, _MINUTE, _HOUR = r"detik|det|dtk|dt|seconds?|secs?", r"menit|mnt|minutes?|mins?", r"jam|hours?|hr|h|j"
_PER = r"\s*(?:/|per|\s)\s*"
UNITS = {
    unit: re.compile(pattern, re.IGNORECASE)
    for unit, pattern in {
        "km/h": rf"\bkm{_PER}(?:{_HOUR})\b|\bk(?:mh|ph|mph)\b",
        "m/s": rf"\bm(?:eter)?\s*(?:/|per)\s*(?:{_SECOND}|s|d)\b|\bmps\b",
        "mph": r"\bmph\b",
        "pcu/km": rf"\b(?:smp|skr|pcu){_PER}km\b",
        "veh/km": rf"\b(?:kend|veh)\w*{_PER}km\b(?<!\sKM)",
        "pcu": r"\b(?:smp|skr|pcu)(?![a-z])|\b[x×*]\s*(?:\d[.,]?\d*|emp|ekr)\b",
        "%": r"%|\b(?:pct|persen|persentase|percent)\b",
        "s": rf"\b(?:{_SECOND})\b|[(\[]s[)\]]",
        "min": r"\b(?:menit|mnt|minutes)\b|[(\[]min[)\]]",
        "m": r"\b(?:meters?|metres?)\b|[(\[]m[)\]]",
    }.items()
}
LENGTH_OF_TIME = re.compile(
    rf"(?:/|\bper\s?|\b)\s*(?P<minutes>\d{{1,3}})[ -]?(?:{_MINUTE})(?:an)?\b|(?<!km)(?<!km )(?:/|\bper)\s*(?:{_HOUR})\b"
    rf"|(?:(?<=veh)|(?<=pcu)|(?<=smp)|(?<=kend)) ?(?:{_HOUR})\b",
    re.IGNORECASE,
)

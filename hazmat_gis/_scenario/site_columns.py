"""The columns of the site table, and the roles that use them."""

from hazmat_gis._scenario.tables.columns import Schema, squeezed
from hazmat_gis._scenario.tables.table import Record

OWN_FILE = " file"
"""Holds a user's own column `file` apart from ours. Headings are trimmed, so none can clash with it."""

WINDOW = ("window_period_h", "window_target_h", "window_penalty")
AMOUNTS = (
    "opening_cost",
    "service_life_years",
    "holding_cost_per_t_day",
    "order_cost",
    "capacity_t",
    "throughput_t_per_day",
    "demand_t_per_day",
    "demand_cv",
    *WINDOW,
)
MAY_BE_ZERO = (
    "opening_cost",
    "order_cost",
    "demand_t_per_day",
    "demand_cv",
    "window_target_h",
    "window_penalty",
)

NEEDS = {
    "plant": (),
    "depot": ("opening_cost", "service_life_years", "holding_cost_per_t_day", "order_cost"),
    "customer": ("demand_t_per_day", "holding_cost_per_t_day", "order_cost"),
}
MAY_HAVE = {
    "plant": (),
    "depot": ("capacity_t", "throughput_t_per_day"),
    "customer": ("demand_cv", "capacity_t", *WINDOW),
}

_ROLE_NAMES = {
    "plant": ("factory", "manufacturer", "producer", "supplier", "工厂", "生产厂", "供应商"),
    "depot": ("dc", "distribution center", "distribution centre", "warehouse", "dépôt", "配送中心", "仓库"),
    "customer": ("client", "retailer", "客户", "顾客", "需求点"),
}
ROLES = {
    squeezed(name) + plural: role
    for role, names in _ROLE_NAMES.items()
    for name in (role, *names)
    for plural in ("", "s")
}

# An amount has no synonym without its unit: a bare `demand` could be kilograms a week.
SITES = Schema(
    synonyms={
        "id": ("site id", "code", "site code", "编号"),
        "name": ("site name", "名称"),
        "role": ("type", "site type", "kind", "类型", "角色"),
        "material": ("product", "substance", "chemical", "物料", "危险品"),
        "lon": ("longitude", "long", "lng", "x", "easting", "经度"),
        "lat": ("latitude", "y", "northing", "纬度"),
        **dict.fromkeys(AMOUNTS, ()),
        "capacity_t": ("capacity tonnes",),
        "demand_t_per_day": ("demand t/d", "demand tonnes per day"),
        "throughput_t_per_day": ("throughput t/d", "throughput tonnes per day"),
        "order_cost": ("ordering cost",),
    },
    required=("id", "role", "material"),
    stems={
        "opening_cost": ("openingcost", "fixedcost"),
        "service_life_years": ("servicelife", "lifetime"),
        "holding_cost_per_t_day": ("holding",),
        "order_cost": ("ordercost",),
        "throughput_t_per_day": ("through", "thru", "吞吐"),
        "capacity_t": ("capac", "kapaz", "tanksize", "容量"),
        "demand_cv": ("variation", "demandsd", "demandstd"),
        "demand_t_per_day": ("demand", "需求"),
        "window_penalty": ("penalty",),
        "window_target_h": ("windowtarget",),
        "window_period_h": ("window", "时间窗"),
    },
    numbers=AMOUNTS,
    pairs={
        "lat_lon": (
            "lat/lon",
            "lat/long",
            "lat/lng",
            "lat long",
            "lat lng",
            "latitude longitude",
            "coordinates",
            "coords",
            "gps",
            "geo point 2d",
        ),
        "lon_lat": ("lon/lat", "long/lat", "long lat", "lng lat", "longitude latitude", "wkt", "经纬度"),
    },
    numbered="id",
    loosely_named=("id", "name", "role", "material"),
    never_totalled=(("role", "material"), ("lon", "lat"), ("lat_lon",), ("lon_lat",)),
)


def label(record: Record) -> str:
    """What a message about a site's row opens with."""
    return f"{record.where} ({record.text('id')}): "

"""Adds the device ttzd to netlab.

defaults.yml declares the device. This file turns a netlab node into ttzd's startup file, and refuses what netlab
accepts and ttzd cannot do. The file is complete before the container starts, so no Ansible is needed.
"""

import ipaddress
from pathlib import Path

import yaml
from netsim.providers.clab import Containerlab
from netsim.utils import log

HERE = Path(__file__).resolve().parent

FAMILIES = ("ipv4", "ipv6")
LEVELS = {"level-1": [1], "level-2": [2], "level-1-2": [1, 2]}
LEVEL_CAPABILITIES = {"level-1": "LEVEL_1", "level-2": "LEVEL_2", "level-1-2": "LEVEL_1_2"}
IMPORT_SOURCES = {"connected": "DIRECTLY_CONNECTED", "static": "STATIC"}

# For each BFD attribute of netlab: ttzd's leaf, the range in netlab's unit, and the factor to ttzd's unit.
BFD_TIMERS = {
    "min_tx": ("desired-minimum-tx-interval", 10, 60000, 1000),
    "min_rx": ("required-minimum-receive", 10, 60000, 1000),
    "multiplier": ("detection-multiplier", 1, 255, 1),
}

DEFAULT_BFD_TIMERS = {"min_tx": 1000, "min_rx": 1000, "multiplier": 3}  # as netlab's manual has them
DEFAULT_LSP_SIZE = 1492
LLC_HEADER_SIZE = 3
MAX_DESCRIPTION_LENGTH = 255


def init(topology):
    """netlab's hook before the transformation."""
    topology.defaults.paths.templates.dirs.append(str(HERE))
    extend_containerlab_file()


def cleanup(topology):
    """netlab's last hook, when every module and plugin has had its effect on the nodes."""
    for node in ttzd_nodes(topology):
        check_node(node, topology)
        # Box would split a key at its dots, so the node keeps the file as text.
        node._ttzd_startup = dump(startup_file(node.to_dict())).rstrip("\n")
        # The startup file covers the modules, so netlab has nothing to deploy for them.
        node.netlab_ansible_skip_module = ["initial", *node.get("module", [])]
    log.exit_on_error()


def ttzd_nodes(topology):
    return [node for node in topology.nodes.values() if node.device == "ttzd" and not node.get("unmanaged")]


def dump(tree):
    return yaml.safe_dump(tree, sort_keys=False, width=120)


def extend_containerlab_file():
    """Makes netlab add container.yml to each ttzd node, once it has written containerlab's file.

    A device definition cannot say these things. netlab splits the names of labels and sysctls at their dots, and
    refuses to bind a file that containerlab has yet to make. It has no hook after its outputs, so this wraps one.
    """
    create = Containerlab.create

    def create_and_extend(provider, topology, fname):
        create(provider, topology, fname)
        name = provider.get_output_name(fname, topology)
        nodes = ttzd_nodes(topology)
        if name == "-" or not nodes:
            return
        lab = yaml.safe_load(Path(name).read_text())
        for node in nodes:
            settings = lab["topology"]["nodes"][node.name]
            for key, value in yaml.safe_load((HERE / "container.yml").read_text()).items():
                settings[key] = merge(value, settings.get(key))
        Path(name).write_text(dump(lab))

    Containerlab.create = create_and_extend


def merge(ours, netlabs):
    """Joins two values of a containerlab setting. Where they disagree, the user's, by way of netlab, wins."""
    if netlabs is None:
        return ours
    if isinstance(ours, dict):
        return ours | netlabs
    if isinstance(ours, list):
        return netlabs + [item for item in ours if item not in netlabs]
    return netlabs


def refuse(node, reason):
    log.error(f"node {node['name']}: {reason}", category=log.IncorrectValue, module="ttzd")


def check_node(node, topology):
    if topology.provider != "clab":
        refuse(node, "ttzd runs only in a lab whose provider is clab")
    if node.get("config"):
        refuse(node, "ttzd takes no custom configuration templates; change the running router with ttzctl")
    if node.get("skip_config"):
        refuse(node, "ttzd has one startup file, so skip_config cannot leave out a part of it")
    for interface in node.interfaces:
        if interface.type in ("loopback", "tunnel"):
            refuse(node, f"{interface.ifname}: ttzd cannot create a {interface.type} interface")
        if "bandwidth" in interface:
            log.warning(text=f"node {node.name}: {interface.ifname}: bandwidth has no effect on ttzd", module="ttzd")


def startup_file(node):
    protocols = []
    instance = {"name": "DEFAULT", "protocols": {"protocol": protocols}}
    if "isis" in node.get("module", []):
        protocols.append({"identifier": "ISIS", "name": "DEFAULT", "isis": isis_instance(node)})
        if node["isis"].get("import"):
            instance["table-connections"] = {"table-connection": table_connections(node)}
    if node.get("routing", {}).get("static"):
        protocols.append({"identifier": "STATIC", "name": "DEFAULT", "static-routes": {"static": static_routes(node)}})

    tree = {
        "system": {"config": {"hostname": node["name"]}},
        "interfaces": {"interface": [ip_interface(node, interface) for interface in all_interfaces(node)]},
    }
    if protocols:
        tree["network-instances"] = {"network-instance": [instance]}
    return tree


def all_interfaces(node):
    loopbacks = [node["loopback"]] if node.get("loopback") else []
    return loopbacks + node["interfaces"]


def linux_name(interface):
    return interface.get("clab", {}).get("name", interface["ifname"])


def ip_interface(node, interface):
    config = {"enabled": not interface.get("shutdown")}
    if "name" in interface:
        # netlab names a LAN after all of its nodes, which can be too long.
        config["description"] = interface["name"][:MAX_DESCRIPTION_LENGTH]
    if "mtu" in interface:
        config["mtu"] = interface["mtu"]

    # A family that is True has no address of its own. For IPv6 that leaves the kernel's link-local one.
    subinterface = {"index": 0}
    for family in FAMILIES:
        if isinstance(interface.get(family), str):
            address = ipaddress.ip_interface(interface[family])
            entry = {"ip": str(address.ip), "config": {"prefix-length": address.network.prefixlen}}
            subinterface[family] = {"addresses": {"address": [entry]}}
    if interface.get("ipv4") is True:
        if "_parent_ipv4" not in interface:
            refuse(node, f"{interface['ifname']} is unnumbered, and needs an IPv4 address on the loopback")
        subinterface["ipv4"] = {
            "unnumbered": {"config": {"enabled": True}, "interface-ref": {"config": {"interface": "lo"}}},
        }
    return {"name": linux_name(interface), "config": config, "subinterfaces": {"subinterface": [subinterface]}}


def family_entry(family, **config):
    return {"afi-name": family.upper(), "safi-name": "UNICAST", "config": config}


def isis_instance(node):
    isis = node["isis"]
    interfaces = [interface for interface in all_interfaces(node) if "isis" in interface]

    families = {family: family_entry(family, enabled=family in isis["af"]) for family in FAMILIES}
    if "ipv6" in isis["af"]:
        # netlab gives IPv6 its own topology (RFC 5120) on other devices, and the routers of a level must agree.
        families["ipv6"]["multi-topology"] = {"config": {"afi-name": "IPV6", "safi-name": "UNICAST"}}
    settings = {
        "config": {"net": [isis["net"]], "level-capability": LEVEL_CAPABILITIES[isis["type"]]},
        "afi-safi": {"af": list(families.values())},
    }

    # The router's LSPs must fit every link that floods them.
    sizes = [i["mtu"] - LLC_HEADER_SIZE for i in interfaces if "mtu" in i and not i["isis"].get("passive")]
    if sizes and min(sizes) < DEFAULT_LSP_SIZE:
        settings["transport"] = {"config": {"lsp-mtu-size": min(sizes)}}

    return {"global": settings, "interfaces": {"interface": [isis_interface(node, i) for i in interfaces]}}


def isis_interface(node, interface):
    isis = interface["isis"]
    routed = [family for family in FAMILIES if interface.get(family) and family in node["isis"]["af"]]
    passive = bool(isis.get("passive")) or interface["type"] == "loopback"
    entry = {
        "interface-id": linux_name(interface),
        "config": {"circuit-type": "POINT_TO_POINT" if isis.get("network_type") else "BROADCAST", "passive": passive},
        "afi-safi": {"af": [family_entry(family, enabled=family in routed) for family in FAMILIES]},
        "levels": {"level": interface_levels(node, interface, routed)},
    }
    if isis.get("bfd") and interface.get("bfd") is not False and not passive:
        entry["enable-bfd"] = {"config": bfd_config(node, interface, routed)}
    return entry


def interface_levels(node, interface, routed):
    isis = interface["isis"]
    node_type = node["isis"]["type"]
    circuit_type = isis.get("type", node_type)
    if not set(LEVELS[circuit_type]) & set(LEVELS[node_type]):
        refuse(node, f"{interface['ifname']} has isis.type {circuit_type}, which a {node_type} router does not run")

    metric = isis.get("metric", isis.get("cost"))
    levels = []
    for number in LEVELS[node_type]:
        enabled = number in LEVELS[circuit_type]
        level = {"level-number": number, "config": {"enabled": enabled}}
        if enabled and metric:
            level["afi-safi"] = {"af": [family_entry(family, metric=metric) for family in routed]}
        levels.append(level)
    return levels


def bfd_config(node, interface, routed):
    name = interface["ifname"]
    wanted = interface["isis"]["bfd"]
    if isinstance(wanted, dict):
        watched = [family for family in routed if wanted.get(family)]
        if not watched:
            return {"enabled": False}
        if watched != routed:
            refuse(node, f"{name}: ttzd runs BFD in all of an interface's families, so isis.bfd cannot choose one")

    timers = dict(DEFAULT_BFD_TIMERS)
    for source in (node.get("bfd"), interface.get("bfd")):
        if isinstance(source, dict):
            timers |= source
    if timers.get("min_echo_rx"):
        refuse(node, f"{name}: ttzd has no BFD echo function, so bfd.min_echo_rx must be 0")

    config = {"enabled": True}
    for attribute, (leaf, lowest, highest, factor) in BFD_TIMERS.items():
        if not lowest <= timers[attribute] <= highest:
            refuse(node, f"{name}: bfd.{attribute} must be from {lowest} to {highest}")
        config[leaf] = timers[attribute] * factor
    return config


def table_connections(node):
    return [
        {
            "src-protocol": IMPORT_SOURCES[source],
            "dst-protocol": "ISIS",
            "address-family": family.upper(),
            "config": {"default-import-policy": "ACCEPT_ROUTE"},
        }
        for source in node["isis"]["import"]
        for family in node["isis"]["af"]
    ]


def static_routes(node):
    """netlab has an entry for each next hop, and ttzd one for each prefix."""
    hops_by_prefix = {}
    for route in node["routing"]["static"]:
        for family in FAMILIES:
            if family in route:
                hops = hops_by_prefix.setdefault(route[family], [])
                hops.append({"index": str(len(hops)), **next_hop(node, route, family)})
    return [{"prefix": prefix, "next-hops": {"next-hop": hops}} for prefix, hops in hops_by_prefix.items()]


def next_hop(node, route, family):
    hop = route["nexthop"]
    if hop.get("discard"):
        return {"config": {"next-hop": "DROP"}}
    interface = next((i for i in node["interfaces"] if i["ifname"] == hop.get("intf")), None)
    if interface is None or not isinstance(hop.get(family), str):
        refuse(node, f"the static route to {route[family]} needs a next hop with an address on one of the node's links")
        return {}
    return {"config": {"next-hop": hop[family]}, "interface-ref": {"config": {"interface": linux_name(interface)}}}

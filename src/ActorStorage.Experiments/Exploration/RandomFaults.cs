using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Exploration;

/// <summary>
/// Draws client operations and faults in bursts. Each step of a burst follows the one before after a few messages, a
/// time-out or part of a recovery, so that it lands in the middle of whatever that one set off.
/// </summary>
internal sealed class RandomFaults
{
    // Between two and three of the 1 KiB pieces that a random shape has.
    private const int MostBytesPerDispersal = 2500;

    private static readonly string[] FileNames = ["a", "b", "c", "d"];

    private static readonly string[] RecoveryMessages =
    [
        "CRASH",
        "REPAIRED",
        "HELP_RECOVER",
        "NEED_DISPERSALS",
        "DISPERSALS",
        "DOWN",
        "HELPING",
        "RECOVERED",
        "UNRECOVERED",
        "CONTENTS",
        "DONE",
        "PIECE_READ",
    ];

    private static readonly string[] OtherMessages =
    [
        "HELLO",
        "INIT_ACTIVE",
        "INIT_SPARE",
        "RECONCILE",
        "STORE_PIECE",
        "PIECE_STORED",
        "COMMIT",
        "REPLY",
        "RELEASE",
        "UNLINK",
        "OPEN_WRITE",
        "OPEN_READ",
    ];

    private readonly Scenario _scenario;
    private readonly SeededRandom _random;
    private readonly List<TimedLine> _lines = [];
    private readonly Duration _rebuild,
        _install;
    private readonly Action[] _kinds;
    private Duration _now;
    private string _lastNode = "n1";

    public RandomFaults(Scenario scenario, SeededRandom random)
    {
        _scenario = scenario;
        _random = random;
        var recovery = scenario.Protocol.Recovery;
        var node = scenario.Protocol.UsualNode;
        var bytes = (long)(node.Capacity * node.Fill);
        _rebuild = recovery.Rebuild.MeanFor(bytes);
        _install = recovery.Install.MeanFor(bytes);
        // Each run leaves some kinds out, so that the others meet more often than in an even mix.
        Action[] kinds =
        [
            Crash,
            FailureStorm,
            Flap,
            Outage,
            Partition,
            LinkFault,
            LinkFault,
            Damage,
            FullDisk,
            Supernode,
            RareFault,
            WholeDisk,
        ];
        _kinds = [.. kinds.Where(_ => random.Chance(0.6)).DefaultIfEmpty(Crash)];
    }

    private Duration Timeout => _scenario.Protocol.Timeout;

    private Duration Recovery => _rebuild + _install + (Timeout * 2);

    /// <param name="over">The time to spread the bursts over; null lets each follow the one before.</param>
    public List<TimedLine> Draw(Duration? over)
    {
        foreach (var name in FileNames.Skip(1))
            Write(name);
        var bursts = 1 + _random.Below(4);
        for (var burst = 0; burst < bursts; burst++)
        {
            _now = over is { } whole
                ? whole * ((burst + _random.NextShare()) / bursts)
                : _now + (Recovery * (3 * _random.NextShare()));
            // Moves begin half-way through a period.
            if (_scenario.Protocol.Migration is { Period: var period } && _random.Chance(0.7))
                _now = period * (Math.Ceiling(_now.Hours / period.Hours) + 0.5);
            for (var steps = 2 + _random.Below(9); steps > 0; steps--)
            {
                _now += Gap();
                var step = _random.Chance(0.5) ? UseFile : _random.Pick(_kinds);
                step();
            }
            if (_random.Chance(0.5))
                AddLater(_random.Pick(["scrub", "scrub", "verify", "reopen", "reopen"]));
            // Bursts that are far apart are each met by a sound network.
            if (over is not null)
                AddLater("heal");
        }
        return [.. _lines.OrderBy(line => line.At)];
    }

    // The time to the next step: none, a few messages, about a time-out, or some way into a recovery.
    private Duration Gap() =>
        _random.Below(8) switch
        {
            0 => Duration.Zero,
            1 or 2 or 3 => _scenario.Network.Latency * (_random.Below(8) + 0.5),
            4 => Timeout * (2 * _random.NextShare()),
            5 => _rebuild * _random.NextShare(),
            6 => _rebuild + (_scenario.Network.Latency * _random.Below(14)),
            _ => _rebuild + (_install * (1.2 * _random.NextShare())),
        };

    private void UseFile()
    {
        var name = _random.Pick(FileNames);
        switch (_random.Below(7))
        {
            case < 3:
                Write(name);
                break;
            case < 6:
                AddNow($"read {name}");
                break;
            default:
                AddNow($"rm {name}");
                break;
        }
    }

    private void Write(string name)
    {
        var bytes = _random.Chance(0.05) ? 0 : 1 + _random.Below(MostBytesPerDispersal * _scenario.Protocol.Needed);
        AddNow($"write {name} {bytes}B");
    }

    private void Crash()
    {
        var node = Node();
        AddNow($"crash {node}");
        if (_random.Chance(0.5))
            AddLater($"repair {node}");
    }

    private void Outage() => StopAndResume(Node());

    private void Supernode() => StopAndResume("supernode");

    private void StopAndResume(string process)
    {
        var (stop, go) = _random.Pick([("pause", "resume"), ("kill", "restart"), ("restart", null)]);
        AddNow($"{stop} {process}");
        if (go is not null)
            AddLater($"{go} {process}");
    }

    private void Partition()
    {
        var side = Node();
        var other = AnyNode();
        var sides = _random.Below(5) switch
        {
            0 => $"supernode | {side}",
            1 when side != other => $"{side} | {other}",
            2 => $"{side},{other}",
            _ => side,
        };
        AddNow($"partition {sides}{(_random.Chance(0.3) ? " --one-way" : "")}");
        AddLater("heal");
    }

    private void LinkFault() =>
        LinkFault(_random.Chance(0.5) ? null : _random.Pick(_random.Chance(0.3) ? RecoveryMessages : OtherMessages));

    private void LinkFault(string? only)
    {
        var fault = _random.Below(3) switch
        {
            0 => $"drop {(only is null ? _random.Pick([10, 30]) : _random.Pick([50, 100]))}%",
            1 => $"duplicate {_random.Pick([50, 100])}%",
            _ => $"delay {Trial.Exactly((_random.Chance(0.5) ? Timeout : Recovery) * (only is null ? 0.5 : 3))}"
                + (_random.Chance(0.7) ? " --random" : ""),
        };
        var target = _random.Chance(0.3) ? $" {Node()}" : "";
        var filter = only is null ? "" : $" --only {only}";
        AddNow($"{fault}{target}{filter}");
        if (_random.Chance(0.7))
            AddLater("heal");
    }

    // As many nodes at once as a committee can spare, or one more, while the messages of their recovery go astray.
    private void FailureStorm()
    {
        LinkFault(_random.Chance(0.5) ? null : _random.Pick(RecoveryMessages));
        for (var lost = _scenario.Protocol.Dispersals - _scenario.Protocol.Needed + _random.Below(2); lost > 0; lost--)
        {
            if (_random.Chance(0.5))
                Crash();
            else
                Outage();
        }
    }

    // The same node is lost twice, so that what is left of its first recovery meets the second.
    private void Flap()
    {
        var node = Node();
        AddNow($"pause {node}");
        _now += _scenario.Network.Detection + Gap();
        AddNow($"resume {node}");
        _now += Gap();
        AddNow($"crash {node}");
    }

    private void Damage() => AddNow($"{(_random.Chance(0.5) ? "corrupt" : "tear")} {Node()}");

    private void WholeDisk()
    {
        var node = Node();
        var other = AnyNode();
        switch (_random.Below(4))
        {
            case 0:
                AddNow($"disk empty {node}");
                break;
            case 1 when node != other:
                AddNow($"disk swap {node} {other}");
                AddLater($"disk return {node} {other}");
                break;
            case 2:
                AddNow($"disk replace {node}");
                AddLater($"disk return {node}");
                break;
            default:
                AddNow($"disk save {node}");
                AddLater($"disk rollback {node}");
                break;
        }
    }

    private void FullDisk()
    {
        var nodes = _random.Chance(0.2) ? "all" : Node();
        AddNow($"disk-full {nodes}");
        AddLater($"disk-full {nodes} off");
    }

    private void RareFault() =>
        AddNow(
            _random.Below(6) switch
            {
                0 => "restart all supernode",
                1 when _scenario.Protocol.Racks > 1 => "crash rack1",
                < 4 => $"slow {(_random.Chance(0.5) ? "all" : Node())} 4",
                _ => "add-spare",
            }
        );

    // Favours the node of the last fault, and the first spare, which a uniform choice would seldom hit in the middle of
    // an install.
    private string Node()
    {
        _lastNode = _random.Below(5) switch
        {
            0 => _lastNode,
            1 when _scenario.Protocol.Spares > 0 => $"n{_scenario.Protocol.Active + 1}",
            _ => AnyNode(),
        };
        return _lastNode;
    }

    private string AnyNode() => $"n{1 + _random.Below(_scenario.Protocol.Active + _scenario.Protocol.Spares)}";

    private void AddNow(string line) => _lines.Add(new TimedLine(_now, line));

    // Adds a command a while from now, often after a recovery has begun. The next step does not wait for it.
    private void AddLater(string line)
    {
        var soon = _now + Gap();
        var outage = _random.Chance(0.6)
            ? (_scenario.Network.Detection + Recovery) * (2 * _random.NextShare())
            : Duration.Zero;
        _lines.Add(new TimedLine(soon + outage, line));
    }
}

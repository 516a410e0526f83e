using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Emulation.Scenarios;

/// <summary>Reads a scenario's <c>faults</c> list as commands in the order of their times.</summary>
internal static class FaultKeys
{
    private const string Example = "{ at = 100h, do = \"crash n2\" }";
    private static readonly string[] Keys = ["at", "do"];

    public static List<TimedCommand> Read(Setting faults, ProtocolSettings protocol)
    {
        var items = faults.Items ?? throw faults.Error($"must be a list, as in [ {Example} ]");
        var nodes = protocol.Active + protocol.Spares;
        var commands = new List<TimedCommand>();
        var timed = items.Select(item => (At: Field(item, "at").Parse(Quantities.ParseDuration), Field(item, "do")));
        foreach (var (at, line) in timed.OrderBy(item => item.At))
        {
            var command = line.Parse(text => CommandParser.Parse(text, new NodeNames(nodes, protocol.Racks)));
            if (command is TimeCommand or Help or AccountCommand)
                throw line.Error($"cannot be {UserText.Quote(command.Line)}, which only makes sense at a console");
            nodes += (command as AddSpares)?.Count ?? 0;
            commands.Add(new TimedCommand(at, command));
        }
        return commands;

        Setting Field(IReadOnlyList<Setting> item, string key)
        {
            if (item.FirstOrDefault(field => !Keys.Contains(field.Key)) is { } unknown)
            {
                throw new BadInputException(
                    $"{unknown.Location}: unknown key {UserText.Quote(unknown.Key)} in a fault; "
                        + $"did you mean '{UserText.Nearest(unknown.Key, Keys)}'?"
                );
            }
            return item.LastOrDefault(field => field.Key == key)
                ?? throw new BadInputException(
                    $"{(item.Count > 0 ? item[0] : faults).Location}: a fault needs '{key}', as in {Example}"
                );
        }
    }
}

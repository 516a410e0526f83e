using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Emulation.Status;

/// <summary>The output of <c>committees</c>, <c>files</c> and <c>where</c>.</summary>
internal static class CatalogViews
{
    public static CommandResult Of(Show show, ProtocolSettings settings, ClusterState state) =>
        show.View switch
        {
            View.Committees => Committees(settings, state),
            View.Files => Files(settings, state, show.Name),
            _ => Where(state, show.Name),
        };

    public static string DescribeScheme(ProtocolSettings settings) =>
        $"{UserText.Count(settings.Layout.Committees, "committee", "committees")}, "
        + $"{(settings.Layout.IsBalanced ? "" : "not ")}balanced and "
        + $"{(settings.Layout.IsUnsaturated ? "un" : "")}saturated; "
        + $"any {settings.Needed} of {settings.Dispersals} dispersals, "
        + $"storage overhead {(double)settings.Dispersals / settings.Needed:0.##}";

    private static CommandResult Committees(ProtocolSettings settings, ClusterState state)
    {
        var members = Enumerable.Range(0, settings.Layout.Committees).Select(settings.Layout.Members);
        var committees = members
            .Select(
                (places, number) =>
                    new
                    {
                        Id = $"B{number}",
                        Members = Array.ConvertAll(places, place => state.Places[place].Holder.ToString()),
                        Missing = places
                            .Where(place => !state.IsServed(place))
                            .Select(place => state.Places[place].Holder.ToString())
                            .ToArray(),
                    }
            )
            .ToList();
        return Table(
            new
            {
                Balanced = settings.Layout.IsBalanced,
                Unsaturated = settings.Layout.IsUnsaturated,
                Committees = committees,
            },
            ["committee", "members", "missing"],
            committees.Select(committee =>
                new[] { committee.Id, string.Join(' ', committee.Members), string.Join(' ', committee.Missing) }
            ),
            DescribeScheme(settings)
        );
    }

    private static CommandResult Files(ProtocolSettings settings, ClusterState state, string prefix)
    {
        var files = state
            .Catalog.From(prefix)
            .TakeWhile(file => file.Name.StartsWith(prefix, StringComparison.Ordinal))
            .Select(file => FileStatus.Of(settings, state, file))
            .ToList();
        return Table(
            new { Files = files },
            ["size", "dispersals", "name"],
            files.Select(file =>
                new[]
                {
                    Quantities.FormatSize(file.Bytes),
                    file.Lost ? "lost" : $"{file.Dispersals} of {settings.Dispersals}",
                    file.Name,
                }
            )
        );
    }

    private static CommandResult Where(ClusterState state, string name)
    {
        var file = state.Catalog.Find(name) ?? throw new JobFailedException($"{UserText.Quote(name)}: no such file");
        var dispersals = file
            .Blobs.SelectMany(
                (blob, part) =>
                    blob.Places.Select(
                        (place, index) =>
                            new
                            {
                                Part = part + 1,
                                Committee = $"B{blob.Committee}",
                                Index = index,
                                Node = state.Places[place].Holder.ToString(),
                                State = state.IsInPlace(blob, place) ? "in-place"
                                : state.IsServed(place) ? "damaged"
                                : state.IsHeld(place) ? "unreachable"
                                : "lost",
                            }
                    )
            )
            .ToList();
        return Table(
            new { file.Name, Dispersals = dispersals },
            ["part", "committee", "dispersal", "node", "state"],
            dispersals.Select(one => new[] { $"{one.Part}", one.Committee, $"{one.Index}", one.Node, one.State })
        );
    }

    private static CommandResult Table(
        object document,
        string[] header,
        IEnumerable<string[]> rows,
        string? footer = null
    )
    {
        using var text = new StringWriter();
        TextTable.Write(text, header, rows);
        if (footer is not null)
            text.WriteLine(footer);
        return new CommandResult(document, text.ToString());
    }
}

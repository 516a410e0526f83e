using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>Reads tables of one <see cref="FleetShape"/> into a fleet.</summary>
internal interface IFleetReader
{
    void Read(TableReader reader, FleetLayout layout);

    /// <summary>Called once, after the last table. Only then are the groups complete.</summary>
    void Finish();
}

/// <summary>The records of a fleet, by group, from any number of files, folders and zips.</summary>
internal sealed class Fleet
{
    private readonly OrderedDictionary<string, FleetGroup> _groups = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>In the order of their first rows.</summary>
    public IReadOnlyList<FleetGroup> Groups => _groups.Values;

    public FleetShape Shape { get; private set; }

    /// <summary>The group of this name, which is added if it is new.</summary>
    public FleetGroup this[string name]
    {
        get
        {
            if (_groups.TryGetValue(name, out var known))
                return known;
            var group = new FleetGroup(name);
            _groups.Add(name, group);
            return group;
        }
    }

    /// <summary>Reads every table under the paths. They must all have the same shape.</summary>
    public static Fleet Read(IReadOnlyList<string> paths, FleetOptions options)
    {
        var fleet = new Fleet();
        var pooled = new PooledColumns(options);
        Column[] known = [.. options.Names, .. FleetColumns.Identifying.Select(usual => options[usual])];
        IFleetReader? shapeReader = null;
        FleetLayout? first = null;
        foreach (var source in new TableFinder(options.Warn).In(paths))
        {
            using var reader = new TableReader(source, known, options.Reading);
            var layout = new FleetLayout(reader.Table, options);
            first ??= layout;
            RequireAlike(first, layout);
            fleet.Shape = layout.Shape;
            shapeReader ??= fleet.NewReader(options);
            shapeReader.Read(reader, layout);
            pooled.Add(layout);
        }
        shapeReader?.Finish();
        pooled.Report();
        if (fleet.Groups is [])
            throw new BadInputException($"{UserText.Printable(string.Join(", ", paths))}: no rows below the header");
        return fleet;
    }

    private IFleetReader NewReader(FleetOptions options) =>
        Shape switch
        {
            FleetShape.DailyLog => new DailyLogReader(this, options),
            FleetShape.DriveDates => new DriveDatesReader(this, options),
            FleetShape.DriveAges => new DriveAgesReader(this, options),
            _ => new CountsReader(this),
        };

    // A summary that lies beside the logs it was made from would count every drive twice.
    private static void RequireAlike(FleetLayout first, FleetLayout next)
    {
        if (first.Shape != next.Shape)
        {
            throw new BadInputException(
                $"{first.Table.Path} holds {Describe(first.Shape)}, "
                    + $"but {next.Table.Path} holds {Describe(next.Shape)}; fit them apart"
            );
        }
        var (named, other) = first.Names is [] ? (next, first) : (first, next);
        foreach (var column in named.Names)
            other.Table.Require(column, $", as {named.Table.Path} has");
    }

    private static string Describe(FleetShape shape) =>
        shape switch
        {
            FleetShape.Totals => "totals",
            FleetShape.AgeBands => "totals by age",
            FleetShape.DriveAges => "drives with their ages",
            FleetShape.DriveDates => "drives with their dates",
            _ => "a daily log",
        };
}

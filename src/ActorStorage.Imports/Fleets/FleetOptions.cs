using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>What the user has said about a fleet's records.</summary>
internal sealed record FleetOptions(TableOptions Reading)
{
    /// <summary>The columns whose values together name a group. Empty for the usual one.</summary>
    public IReadOnlyList<Column> Names { get; init; } = [];

    /// <summary>The user's own header for each of some of the <see cref="FleetColumns"/>.</summary>
    public IReadOnlyDictionary<Column, Column> Renamed { get; init; } = new Dictionary<Column, Column>();

    /// <summary>For ages whose header names none.</summary>
    public AgeUnit? AgeUnit { get; init; }

    /// <summary>The last day of the records, for drives that have no last date.</summary>
    public DateOnly? EndDate { get; init; }

    /// <summary>Rows of one name are meant to be added up, whatever else tells them apart.</summary>
    public bool Pool { get; init; }

    public Column this[Column usual] => Renamed.GetValueOrDefault(usual, usual);

    public void Warn(string message) => Reading.Warn(message);
}

using System.CommandLine;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Cli.Mathematics;

/// <summary>The options that settle what a table leaves open.</summary>
internal static class TableFlags
{
    public static Option<DecimalMark?> Decimal() =>
        new("--decimal")
        {
            Description = "The decimal mark, where a table does not show whether 1,234 is a fraction.",
            HelpName = "point|comma",
        };

    public static Option<DateOrder?> DateOrder() =>
        new("--date-order")
        {
            Description = "Whether 01/02/2024 has the day or the month first, where a table does not show it.",
            HelpName = "dmy|mdy",
        };
}

namespace ActorStorage.Imports.Tables;

/// <summary>A column that a command looks for, under its usual headers, the most telling first.</summary>
internal sealed class Column(params string[] headers)
{
    public string Name => headers[0];

    public IReadOnlyList<string> Keys { get; } = [.. headers.Select(KeyOf)];

    /// <summary>"Drive Days", "drive_days" and "DriveDays" are one header.</summary>
    public static string KeyOf(string header) => string.Concat(header.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}

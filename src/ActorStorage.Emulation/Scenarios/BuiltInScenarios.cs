namespace ActorStorage.Emulation.Scenarios;

/// <summary>The files of hocon/, which travel inside the assembly so that the tool has them anywhere.</summary>
internal static class BuiltInScenarios
{
    private const string Folder = "hocon/";
    private const string Extension = ".conf";

    private static readonly Dictionary<string, string> ResourceOf = typeof(BuiltInScenarios)
        .Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
        .ToDictionary(NameIn, StringComparer.OrdinalIgnoreCase);

    /// <summary>Without the papers' inputs, which are in a folder of their own.</summary>
    public static IEnumerable<string> Names =>
        ResourceOf.Keys.Where(name => !name.Contains('/')).Order(StringComparer.Ordinal);

    /// <param name="name">Such as <c>racks</c> or <c>hocon/racks.conf</c>.</param>
    public static string? Read(string name)
    {
        if (!ResourceOf.TryGetValue(NameIn(name), out var resource))
            return null;
        using var reader = new StreamReader(typeof(BuiltInScenarios).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }

    private static string NameIn(string path) =>
        path.StartsWith(Folder, StringComparison.Ordinal) && path.EndsWith(Extension, StringComparison.Ordinal)
            ? path[Folder.Length..^Extension.Length].Replace('\\', '/')
            : path;
}

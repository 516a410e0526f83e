namespace ActorStorage.Tests;

/// <summary>Finds files of the checkout, such as fixtures and example scenarios.</summary>
internal static class Repository
{
    private static readonly string Root = FindRoot();

    public static string PathOf(string relativePath) => Path.Combine(Root, relativePath);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "ActorStorage.sln")))
            folder = folder.Parent;
        return folder.FullName;
    }
}
